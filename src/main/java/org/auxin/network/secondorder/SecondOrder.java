package org.auxin.network.secondorder;

import java.util.Optional;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.network.Compatibility;
import org.auxin.network.MethodAxis;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Optimizer;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TrainingStrategy;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * An optimizer whose steps the driver works out, from sums over large batches. Each sum is one
 * ordinary stage, so it needs no peers and takes the strategy's place.
 */
abstract class SecondOrder implements Optimizer, TrainingStrategy {

  static final String THESIS =
      "Yektamaram, Optimization Algorithms for Machine Learning Designed for Parallel and"
          + " Distributed Environments, chapter ";

  /** A run takes about this many steps, however many rows it has. */
  static final int DEFAULT_STEPS = 100;

  /** Gradients of fewer rows are too noisy for a step this long. */
  private static final int MIN_BATCH = 4096;

  private final double ridge;

  SecondOrder(double ridge) {
    this.ridge = ridge;
  }

  static Option<Double> ridge(String method, double value) {
    return Option.nonNegative(
        method + ".ridge",
        value,
        "the L2 penalty on weight matrices, against the loss summed over all rows");
  }

  /** Starts or resumes the driver's work. */
  abstract DriverOptimizer open(TrainingPlan plan, Bundle state);

  /** The passes over a large data set that its steps are spread over, unless the user says. */
  abstract int defaultEpochs();

  /** About how many vectors as long as the weights the driver holds at once. */
  abstract int vectors();

  /** The rows behind a curvature product. */
  int sample(TrainingPlan plan) {
    return plan.batch();
  }

  @Override
  public final int defaultBatch(int fallback, long rows, TrainingConfig config) {
    Settings settings = config.settings();
    int epochs = settings.get(NetworkOptions.EPOCHS);
    if (epochs == 0) {
      epochs =
          settings.has(NetworkOptions.ROUNDS)
              ? settings.get(NetworkOptions.ROUNDS)
              : defaultEpochs();
    }
    long steps = Math.max(1, Math.min(DEFAULT_STEPS / epochs, rows / MIN_BATCH));
    return (int) Math.max(1, Math.min(Integer.MAX_VALUE, (rows + steps - 1) / steps));
  }

  @Override
  public final int defaultEpochs(int fallback, long stepsPerEpoch) {
    return (int) ((DEFAULT_STEPS + stepsPerEpoch - 1) / stepsPerEpoch);
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return Compatibility.ownLoop(config);
  }

  @Override
  public final StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    double needed = (double) vectors() * Double.BYTES * plan.network().parameters();
    if (needed > (double) Runtime.getRuntime().maxMemory()) {
      throw UserException.of(
          "--optimizer %s needs about %.1f GB on the driver for %,d parameters. Raise"
              + " --driver-memory, or use smaller --layers.",
          plan.config().name(MethodAxis.OPTIMIZER), needed / 1e9, plan.network().parameters());
    }
    return new SecondOrderDriver(this, plan, new BatchObjective(plan, runner, ridge, sample(plan)));
  }
}
