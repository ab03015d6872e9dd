package org.auxin.network.shared;

import java.util.List;
import java.util.Optional;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.network.Optimizer;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * Dual-free stochastic dual coordinate ascent, for a linear model. It minimises the loss summed
 * over the rows plus {@code ridge / 2} times the squared weights, the bias among them.
 *
 * @param ridge 0 to have held-out rows choose it
 * @param gap 0 for the loss's own default
 */
public record Sdca(double ridge, double gap) implements Async.Capable {
  private static final Option<Double> RIDGE =
      Option.nonNegative(
          "sdca.ridge",
          0,
          "the L2 penalty, against the loss summed over all rows; 0 chooses it on held-out rows");
  private static final Option<Double> GAP =
      Option.number(
          "sdca.gap",
          0,
          0,
          1,
          "stop at this duality gap, as a share of the objective; 0 is 0.01 for classes and 1e-9 for regression");
  private static final int MAX_ROUNDS = 24;
  private static final int ROWS_PER_UPDATE = 50_000;

  public static final MethodEntry<Optimizer> ENTRY =
      new MethodEntry<>(
          "sdca",
          "dual-free coordinate ascent for --layers none, to a stated duality gap",
          SharedWeights.THESIS + " 3",
          List.of(RIDGE, GAP),
          settings -> new Sdca(settings.get(RIDGE), settings.get(GAP)));

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return config.architecture().items().isEmpty()
        ? Async.incompatibilityOfOptimizer(config)
        : Optional.of("--optimizer sdca trains a linear model, so it needs --layers none");
  }

  @Override
  public boolean solvesTheDual() {
    return true;
  }

  @Override
  public boolean takesSparseRows() {
    return true;
  }

  @Override
  public StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    return new SdcaDriver(this, plan, runner);
  }

  /** A batch is the rows between two exchanges. */
  @Override
  public int defaultBatch(int fallback, long rows, TrainingConfig config) {
    long parts =
        Math.max(
            config.namedStrategy().isAsynchronous() ? 4 : 1, Math.min(16, rows / ROWS_PER_UPDATE));
    return (int) Math.min(Integer.MAX_VALUE, (rows + parts - 1) / parts);
  }

  /** These are only the rounds that it may take, since it decides the epochs of each as it goes. */
  @Override
  public int defaultEpochs(int fallback, long stepsPerEpoch) {
    return MAX_ROUNDS;
  }
}
