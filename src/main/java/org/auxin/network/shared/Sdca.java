package org.auxin.network.shared;

import java.util.List;
import java.util.Optional;
import org.auxin.config.CommonFlags;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.error.UserException;
import org.auxin.layer.PlainLoss;
import org.auxin.network.Compatibility;
import org.auxin.network.MethodAxis;
import org.auxin.network.Optimizer;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * Stochastic dual coordinate ascent, for a linear model. It minimises the loss summed over the rows
 * plus {@code ridge / 2} times the squared weights, the bias among them.
 *
 * @param ridge 0 to have held-out rows choose it
 * @param gap 0 for the loss's own default
 * @param dualFree whether rows take the {@link DualFreeStep}, and not the one that maximises their
 *     dual
 * @param eta that step's size; 0 for the thesis's bound
 */
public record Sdca(double ridge, double gap, boolean dualFree, double eta)
    implements Async.Capable {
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
  private static final Option<String> STEP =
      Option.word(
          "sdca.step",
          List.of("exact", "dual-free"),
          "exact maximises a row's dual, and adds the partitions' moves as CoCoA+ does; dual-free is Huo's constant step, and far slower");
  private static final Option<Double> ETA =
      Option.nonNegative(
          "sdca.eta", 0, "the size of the dual-free step; 0 takes the thesis's bound");

  /** The thesis's H. A lone partition has nothing to send, and does best with one row. */
  private static final int DUAL_FREE_ROWS = 100;

  private static final int MAX_ROUNDS = 24;
  private static final int ROWS_PER_UPDATE = 50_000;

  public static final MethodEntry<Optimizer> ENTRY =
      new MethodEntry<>(
          "sdca",
          "dual coordinate ascent for --layers none, to a stated duality gap",
          SharedWeights.THESIS + " 3, for the dual-free step; the exact step is its baseline",
          List.of(RIDGE, GAP, STEP, ETA),
          settings ->
              new Sdca(
                  settings.get(RIDGE),
                  settings.get(GAP),
                  settings.get(STEP).equals("dual-free"),
                  settings.get(ETA)));

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    if (eta > 0 && !dualFree) {
      throw new UserException(
          "sdca.eta is the size of the dual-free step. Leave it out, or add --set sdca.step=dual-free.");
    }
    return config.architecture().items().isEmpty()
        ? Compatibility.loss(
                config,
                MethodAxis.OPTIMIZER,
                config.loss() instanceof PlainLoss,
                "one label, under the softmax, the squared loss or the hinge")
            .or(() -> Async.incompatibilityOfOptimizer(config))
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
  public boolean talksEveryBatch() {
    return dualFree;
  }

  @Override
  public String remedyForStages() {
    return "--set sdca.step=exact";
  }

  @Override
  public StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    return new SdcaDriver(this, plan, runner);
  }

  /** A batch is the rows between two exchanges. */
  @Override
  public int defaultBatch(int fallback, long rows, TrainingConfig config) {
    if (dualFree) {
      int partitions = config.settings().get(CommonFlags.PARTITIONS.option());
      return partitions > 1 ? DUAL_FREE_ROWS * partitions : 1;
    }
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
