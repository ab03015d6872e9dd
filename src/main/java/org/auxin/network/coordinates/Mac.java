package org.auxin.network.coordinates;

import java.util.List;
import java.util.Optional;
import org.auxin.config.LearningRate;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.Loss;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Sequential;
import org.auxin.network.MethodAxis;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Rule;
import org.auxin.network.TrainingConfig;
import org.auxin.optim.LearningRateSchedule;

/**
 * The method of auxiliary coordinates for a dense network (Carreira-Perpiñán and Alizadeh, section
 * 3.2). Each row has a coordinate z for each hidden unit, and rounds lower {@code E_Q = loss(z_K W)
 * + mu / 2 sum of |z_k - f_k(z_(k-1))|^2}, equation 6, by turns over Z ({@link CoordinateStep}) and
 * over the units' weights ({@link UnitStep}), while mu grows. The {@link ParMacRing} strategy runs
 * them.
 *
 * @param curvature that of the quadratic which stands in for the loss; 0 chooses by the loss
 */
public record Mac(
    double mu,
    double muGrowth,
    double curvature,
    double shrinkage,
    double momentum,
    double learningRate)
    implements Rule {
  /** A step's whitening costs as much as a few hundred rows, so batches are large. */
  private static final int BATCH = 1000;

  private static final double SOFTMAX_CURVATURE = 0.25;
  private static final double OTHER_CURVATURE = 2;
  private static final double LARGEST_MU = 1e6;

  private static final Option<Double> MU =
      Option.positive("mac.mu", 0.03, "the first round's penalty on coordinates that stray");
  private static final Option<Double> MU_GROWTH =
      Option.number("mac.mu-growth", 1.05, 1, 100, "its factor from one round to the next");
  private static final Option<Double> CURVATURE =
      Option.nonNegative(
          "mac.curvature",
          0,
          "of the quadratic that stands in for the loss; 0 is 0.25 for softmax and 2 for the others");
  private static final Option<Double> SHRINKAGE =
      Option.number(
          "mac.shrinkage",
          0.02,
          0,
          UnitFit.DAMPING,
          "a ridge on hidden units that fades over the rounds, as a share of the inputs' mean square");
  private static final Option<Double> MOMENTUM =
      Option.number(
          "mac.momentum", 0.85, 0, 0.99, "the share of their last change that hidden units repeat");
  private static final Option<Double> LEARNING_RATE =
      LearningRate.option("mac", 1, "the share of a Gauss-Newton step that coordinates take");

  public static final MethodEntry<Rule> ENTRY =
      new MethodEntry<>(
          "mac",
          "each unit is fitted to coordinates stored beside the rows; dense layers",
          ParMacRing.PAPER,
          List.of(MU, MU_GROWTH, CURVATURE, SHRINKAGE, MOMENTUM, LEARNING_RATE),
          settings ->
              new Mac(
                  settings.get(MU),
                  settings.get(MU_GROWTH),
                  settings.get(CURVATURE),
                  settings.get(SHRINKAGE),
                  settings.get(MOMENTUM),
                  settings.get(LEARNING_RATE)));

  @Override
  public Settings preferences() {
    return Settings.DEFAULTS
        .with(MethodAxis.STRATEGY.key(), ParMacRing.NAME)
        .with(NetworkOptions.BATCH.key(), BATCH);
  }

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return CoordinateCompatibility.of(config, ParMacRing.NAME);
  }

  @Override
  public long floatsPerRow(Sequential blocks) {
    return blocks.hidden().layers().stream()
        .mapToLong(layer -> layer.output().size())
        .max()
        .orElse(0);
  }

  /** The mu of a round, which is numbered from 1. */
  double penalty(int round) {
    return Math.min(LARGEST_MU, mu * Math.pow(muGrowth, round - 1));
  }

  /**
   * Without this ridge, units fit the noise of their inputs' faint directions. It is weaker where
   * coordinates move less.
   */
  double shrinkage(Loss loss, int round, int rounds) {
    return shrinkage
        * Math.min(1, SOFTMAX_CURVATURE / curvature(loss))
        * new LearningRateSchedule("cosine", 0, rounds).rateFactor(round - 1L);
  }

  /**
   * The output layer goes after the same error in the same round, so the step is a cautious one.
   */
  double curvature(Loss loss) {
    return curvature > 0
        ? curvature
        : loss == PlainLoss.SOFTMAX ? SOFTMAX_CURVATURE : OTHER_CURVATURE;
  }
}
