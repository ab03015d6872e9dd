package org.auxin.network.coordinates;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.auxin.catalogue.Choice;
import org.auxin.catalogue.Option;
import org.auxin.network.Catalogue;
import org.auxin.network.Recipe;
import org.auxin.network.layer.Architecture;
import org.auxin.network.optimizer.Schedule;

/** What neither rule can work with. */
final class Objections {
  private Objections() {}

  /**
   * Objects to layers that are not dense, and to choices and options that the rule would ignore.
   *
   * @param strategy the one strategy that the rule runs under
   */
  static Optional<String> of(Recipe recipe, String strategy) {
    String rule = "--rule " + recipe.name(Catalogue.RULES);
    for (Architecture.Item item : recipe.architecture().items()) {
      if (item.kind() != Architecture.Kind.DENSE || item.size() > Layers.WIDEST) {
        return Optional.of(
            rule
                + " takes only dense layers of up to "
                + Layers.WIDEST
                + " units, such as 256,128");
      }
    }
    if (!recipe.name(Catalogue.STRATEGIES).equals(strategy)) {
      return Optional.of(rule + " runs only under --strategy " + strategy);
    }
    List<Option<?>> ignored = new ArrayList<>(List.of(Schedule.DECAY, Schedule.WARM_UP));
    for (Choice<?> choice : Catalogue.CHOICES) {
      if (choice.equals(Catalogue.RULES) || choice.equals(Catalogue.STRATEGIES)) {
        continue;
      }
      if (!recipe.name(choice).equals(choice.defaultName())) {
        return Optional.of(rule + " has steps of its own, and no use for --" + choice.name());
      }
      ignored.addAll(choice.find(choice.defaultName()).options());
    }
    return ignored.stream()
        .filter(option -> !recipe.settings().get(option).equals(option.defaultValue()))
        .map(option -> rule + " has steps of its own, and no use for " + option.key())
        .findFirst();
  }
}
