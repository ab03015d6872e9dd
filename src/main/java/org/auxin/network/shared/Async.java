package org.auxin.network.shared;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.error.UserException;
import org.auxin.network.Compatibility;
import org.auxin.network.MethodAxis;
import org.auxin.network.Optimizer;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TrainingStrategy;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * The strategy in which a partition starts its next update as soon as its last has been applied,
 * whatever the others are doing. The optimizer runs the loop, and reads these options.
 *
 * @param staleness the most updates applied between the read behind an update and its own turn
 * @param delays the supersteps that each partition's updates take; if empty, they take what they do
 */
public record Async(int staleness, List<Integer> delays) implements TrainingStrategy {
  private static final int DEFAULT_STALENESS_PER_PEER = 8;
  private static final Option<Integer> STALENESS =
      Option.integer(
          "async.staleness",
          -1,
          -1,
          1_000_000,
          "the most updates that can overtake one; -1 is 8 for each other partition");
  private static final Option<String> DELAYS =
      Option.text(
          "async.delays",
          "live",
          "the supersteps that each partition's updates take, such as 0,0,4, for a run that repeats");

  public static final MethodEntry<TrainingStrategy> ENTRY =
      new MethodEntry<>(
          "async",
          "partitions of sdca or svrg do not wait for each other; runs do not repeat",
          SharedWeights.THESIS + "s 2 and 3",
          List.of(STALENESS, DELAYS),
          settings -> new Async(settings.get(STALENESS), delays(settings.get(DELAYS))));

  /** An optimizer that can run under this strategy. */
  public interface Capable extends Optimizer, TrainingStrategy {}

  /** Why an optimizer with a loop on shared weights cannot be part of a configuration. */
  public static Optional<String> incompatibilityOfOptimizer(TrainingConfig config) {
    return config.namedStrategy().isAsynchronous()
        ? Compatibility.ownLoop(config, MethodAxis.STRATEGY)
        : Compatibility.ownLoop(config);
  }

  /** Whether updates run on threads of their own, and arrive when they are done. */
  public static boolean isLive(TrainingConfig config) {
    return config.namedStrategy() instanceof Async async && async.delays.isEmpty();
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return config.optimizer() instanceof Capable
        ? Optional.empty()
        : Optional.of("--strategy async needs --optimizer sdca or svrg");
  }

  @Override
  public boolean isAsynchronous() {
    return true;
  }

  @Override
  public StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    return ((Capable) plan.config().optimizer()).driver(plan, runner);
  }

  int staleness(int partitions) {
    return staleness < 0 ? DEFAULT_STALENESS_PER_PEER * (partitions - 1) : staleness;
  }

  int delay(int partition) {
    return delays.isEmpty() ? 0 : delays.get(partition % delays.size());
  }

  private static List<Integer> delays(String text) {
    if (text.equals("live")) {
      return List.of();
    }
    if (!text.matches("\\d{1,3}(,\\d{1,3})*")) {
      throw UserException.of(
          "async.delays cannot be '%s': it is live, or whole numbers such as 0,0,4.", text);
    }
    return Arrays.stream(text.split(",", -1)).map(Integer::valueOf).toList();
  }
}
