package org.auxin.network.train;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.auxin.network.MethodAxis;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.codec.Dithered;
import org.auxin.network.codec.Uncompressed;
import org.auxin.network.strategy.LocalSgd;

/** Names the setting that would make a network's run faster where links are slow. */
final class SlowLinks {
  private static final int BATCH_FACTOR = 8;

  /** A little under the root of the batch's factor, which is the usual rule for Adam. */
  private static final double RATE_FACTOR = 2.5;

  /** With fewer steps in an epoch, a larger batch costs more epochs than it saves exchanges. */
  private static final int MIN_STEPS = 40;

  private SlowLinks() {}

  /** The flags to try, if any that send less go with the run's other choices. */
  static Optional<String> advice(TrainingPlan plan) {
    TrainingConfig config = plan.config();
    List<String> flags = new ArrayList<>();
    if (config.codec() instanceof Uncompressed
        && plan.scaling().sparse() == null
        && ConfigResolver.allows(config, MethodAxis.CODEC, Dithered.ENTRY.name())) {
      flags.add("--codec " + Dithered.ENTRY.name());
    }
    if (config.strategy() instanceof LocalSgd local) {
      if (flags.isEmpty() && local.period() < plan.stepsIn(1)) {
        flags.add("--set local-sgd.steps=" + 4L * local.period());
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
    String optimizer = config.name(MethodAxis.OPTIMIZER);
    return Optional.ofNullable(config.complete().asMap().get(optimizer + ".rate"))
        .filter(rate -> optimizer.startsWith("adam"))
        .map(rate -> "--learning-rate " + (float) (RATE_FACTOR * Double.parseDouble(rate)));
  }
}
