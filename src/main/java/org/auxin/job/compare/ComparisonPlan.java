package org.auxin.job.compare;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.auxin.config.LearningRate;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.network.plan.MethodRegistry;
import org.auxin.network.plan.NetworkPlanner;
import org.auxin.network.strategy.gossip.Dimat;
import org.auxin.network.strategy.gossip.Gossip;
import org.auxin.spark.runner.SparkFit;

/** Hands the flags and options of a whole comparison to those of its methods that have them. */
final class ComparisonPlan {
  private ComparisonPlan() {}

  /**
   * Refuses a shared setting that no method would heed.
   *
   * @param network the layers and the task
   */
  static List<MethodSpec> of(String methods, Settings shared, Settings network) {
    SparkFit.OPTIONS.forEach(shared::get);
    Set<String> unused = new HashSet<>(shared.without(SparkFit.OPTIONS).asMap().keySet());
    shared.without(SparkFit.OPTIONS).asMap().forEach(MethodSpec::check);
    List<MethodSpec> specs = new ArrayList<>();
    for (MethodSpec own : MethodSpec.parseAll(methods)) {
      Settings suited = suited(own, shared, network);
      unused.removeAll(suited.asMap().keySet());
      specs.add(own.over(suited));
    }
    if (!unused.isEmpty()) {
      throw UserException.of(
          "%s has no effect on any of the methods %s. Leave it out, or add its method to --methods.",
          unused.stream().sorted().findFirst().orElseThrow(), methods);
    }
    return specs;
  }

  private static Settings suited(MethodSpec own, Settings shared, Settings network) {
    String strategy = own.over(shared).settings().asMap().get(MethodRegistry.STRATEGIES.name());
    Settings offered =
        Stream.of(Gossip.ENTRY, Dimat.ENTRY)
                .anyMatch(entry -> entry.name().equalsIgnoreCase(strategy))
            ? shared
            : shared.without(Gossip.FLAGS);
    List<Option<?>> taken = new ArrayList<>(SparkFit.OPTIONS);
    List<Option<?>> rateFlag = List.of(LearningRate.FLAG.option());
    try {
      taken.addAll(
          NetworkPlanner.resolve(own.over(offered.without(rateFlag)).over(network).settings())
              .options());
    } catch (UserException refused) {
      return offered; // Its own row of the table will say why.
    }
    // The shared learning rate is for methods that have one and were not given their own.
    boolean takesRate =
        LearningRate.among(taken)
            .filter(rate -> !own.over(offered).settings().has(rate))
            .isPresent();
    Map<String, String> suited =
        new TreeMap<>((takesRate ? offered : offered.without(rateFlag)).asMap());
    suited
        .keySet()
        .removeIf(
            key ->
                key.contains(".") && taken.stream().noneMatch(option -> option.key().equals(key)));
    return new Settings(suited);
  }
}
