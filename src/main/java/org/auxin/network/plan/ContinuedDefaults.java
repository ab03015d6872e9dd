package org.auxin.network.plan;

import java.util.Locale;
import org.auxin.config.LearningRate;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.network.MethodAxis;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.Progress;

/**
 * The defaults of a run that goes on from an earlier model: fewer epochs, and for few rows a lower
 * learning rate. New classes must be learnt from nothing, so with them both stay as in a first fit.
 *
 * @param rowShare the new rows over those that the model has learnt from
 */
public record ContinuedDefaults(double rowShare, boolean newFeatures, boolean newClasses) {
  private static final double EPOCH_SHARE = 0.25;

  /** A table's epochs are only a limit, and a first fit stops after a quarter to a half of them. */
  private static final double TABLE_EPOCH_SHARE = 0.07;

  /** With at least this share of the rows, the rate stays as it is. */
  private static final double MANY_ROWS = 0.75;

  private static final double MIN_ROW_SHARE = 0.05;

  /** The part of a first fit's epochs to take. Methods with loops of their own take all. */
  public double epochShare(TrainingConfig config) {
    if (!applyTo(config)) {
      return 1;
    }
    return TableDefaults.setsTraining(config) ? TABLE_EPOCH_SHARE : EPOCH_SHARE;
  }

  /**
   * The configuration with a rate in proportion to the rows, or else a few new rows would wipe out
   * what many old ones taught. Weights of new features start at zero, so then it is the root.
   *
   * @param options the options that the user set
   */
  public TrainingConfig withRate(TrainingConfig config, Settings options, Progress progress) {
    Option<?> rate = LearningRate.among(config.options(MethodAxis.OPTIMIZER)).orElse(null);
    if (rate == null
        || options.has(rate)
        || config.given().has(LearningRate.FLAG.option())
        || !applyTo(config)
        || rowShare >= MANY_ROWS) {
      return config;
    }
    double factor = Math.pow(Math.max(MIN_ROW_SHARE, rowShare), newFeatures ? 0.5 : 1);
    String lower =
        String.format(Locale.ROOT, "%.2g", factor * (Double) config.settings().get(rate));
    progress.note(
        String.format(
            Locale.ROOT,
            "The rows are %.0f%% of those that the model has learnt from, so the learning rate is only %s; --learning-rate sets another.",
            100 * rowShare,
            lower));
    return NetworkPlanner.resolve(config.given().with(rate.key(), lower));
  }

  private boolean applyTo(TrainingConfig config) {
    return !newClasses && config.loopAxis() == MethodAxis.STRATEGY;
  }
}
