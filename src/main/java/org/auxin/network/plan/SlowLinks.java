package org.auxin.network.plan;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.auxin.config.LearningRate;
import org.auxin.network.MethodAxis;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.codec.Dithered;
import org.auxin.network.strategy.LocalSgd;

/** Names the setting that would make a network's run faster where links are slow. */
public final class SlowLinks {
  private static final int BATCH_FACTOR = 8;

  /** A little under the root of the batch's factor, which is the usual rule for Adam. */
  private static final double RATE_FACTOR = 2.5;

  /** With fewer steps in an epoch, a larger batch costs more epochs than it saves exchanges. */
  private static final int MIN_STEPS = 40;

  private SlowLinks() {}

  /** The flags to try, if any that send less go with the run's other choices. */
  public static Optional<String> advice(TrainingPlan plan) {
    TrainingConfig config = plan.config();
    List<String> flags = new ArrayList<>();
    if (config.isDefault(MethodAxis.CODEC)
        && plan.scaling().sparse() == null
        && ConfigResolver.allows(config, MethodAxis.CODEC, Dithered.ENTRY.name())) {
      flags.add("--codec " + Dithered.ENTRY.name());
    }
    int period = config.strategy().localSteps();
    if (period > 0) {
      if (flags.isEmpty() && period < plan.stepsIn(1)) {
        flags.add("--set local-sgd.steps=" + 4L * period);
      }
    } else if (config.strategy().talksEveryBatch()) {
      if (plan.stepsPerEpoch() >= BATCH_FACTOR * MIN_STEPS) {
        flags.add("--batch " + (long) BATCH_FACTOR * plan.batch());
        largerRate(config).ifPresent(flags::add);
      } else if (flags.isEmpty()
          && ConfigResolver.allows(config, MethodAxis.STRATEGY, LocalSgd.ENTRY.name())) {
        flags.add("--strategy " + LocalSgd.ENTRY.name());
      }
    }
    return flags.isEmpty() ? Optional.empty() : Optional.of(String.join(" ", flags));
  }

  private static Optional<String> largerRate(TrainingConfig config) {
    return LearningRate.among(config.options(MethodAxis.OPTIMIZER))
        .filter(rate -> config.optimizer().isAdaptive())
        .map(
            rate ->
                "--learning-rate " + (float) (RATE_FACTOR * (Double) config.settings().get(rate)));
  }
}
