package org.auxin.optim;

import java.util.List;
import org.auxin.config.Option;
import org.auxin.config.Settings;

/**
 * The factor on the learning rate at each step: a linear warm-up, and then a decay towards zero.
 */
public record LearningRateSchedule(String decay, long warmUpSteps, long steps) {
  public static final Option<String> DECAY =
      Option.word(
          "schedule.decay",
          List.of("cosine", "linear", "constant"),
          "the learning rate after the warm-up");
  public static final Option<Double> WARM_UP =
      Option.number(
          "schedule.warm-up",
          0.03,
          0,
          1,
          "the share of all steps in which the learning rate rises");

  public static LearningRateSchedule of(Settings settings, long steps) {
    return new LearningRateSchedule(
        settings.get(DECAY), (long) (settings.get(WARM_UP) * steps), steps);
  }

  /** Steps count from 0. Neither the first nor the last has a factor of zero. */
  public double rateFactor(long step) {
    if (step < warmUpSteps) {
      return (step + 1.0) / warmUpSteps;
    }
    double done = (double) (step - warmUpSteps) / (steps - warmUpSteps);
    return switch (decay) {
      case "cosine" -> (1 + Math.cos(Math.PI * done)) / 2;
      case "linear" -> 1 - done;
      default -> 1;
    };
  }
}
