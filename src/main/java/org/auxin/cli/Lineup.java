package org.auxin.cli;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.auxin.catalogue.Option;
import org.auxin.catalogue.Settings;
import org.auxin.error.UserException;
import org.auxin.network.Catalogue;
import org.auxin.network.Recipe;
import org.auxin.network.merge.Dimat;
import org.auxin.spark.Fit;

/** Hands the flags and options of a whole comparison to those of its methods that have them. */
final class Lineup {
  private Lineup() {}

  /**
   * Refuses a shared setting that no method would heed.
   *
   * @param network the layers and the task
   */
  static List<Contender> of(String methods, Settings shared, Settings network) {
    Fit.OPTIONS.forEach(shared::get);
    Set<String> unused = new HashSet<>(shared.without(Fit.OPTIONS).asMap().keySet());
    shared.without(Fit.OPTIONS).asMap().forEach(Contender::check);
    List<Contender> lineup = new ArrayList<>();
    for (Contender own : Contender.parseAll(methods)) {
      Settings suited = suited(own, shared, network);
      unused.removeAll(suited.asMap().keySet());
      lineup.add(own.over(suited));
    }
    if (!unused.isEmpty()) {
      throw UserException.of(
          "%s has no effect on any of the methods %s. Leave it out, or add its method to --methods.",
          unused.stream().sorted().findFirst().orElseThrow(), methods);
    }
    return lineup;
  }

  private static Settings suited(Contender own, Settings shared, Settings network) {
    String strategy = own.over(shared).settings().asMap().get(Catalogue.STRATEGIES.name());
    Settings offered =
        Dimat.ENTRY.name().equalsIgnoreCase(strategy)
            ? shared
            : shared.without(Contender.DIMAT_FLAGS);
    List<Option<?>> taken = new ArrayList<>(Fit.OPTIONS);
    try {
      taken.addAll(Recipe.of(own.over(offered).over(network).settings()).options());
    } catch (UserException refused) {
      return offered; // Its own row of the table will say why.
    }
    Map<String, String> suited = new TreeMap<>(offered.asMap());
    suited
        .keySet()
        .removeIf(
            key ->
                key.contains(".") && taken.stream().noneMatch(option -> option.key().equals(key)));
    return new Settings(suited);
  }
}
