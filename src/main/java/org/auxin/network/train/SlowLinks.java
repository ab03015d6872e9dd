package org.auxin.network.train;

import java.util.Optional;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.codec.Uncompressed;
import org.auxin.network.strategy.LocalSgd;

/** Names the setting that would make a network's run faster where links are slow. */
final class SlowLinks {
  /** A worker's share of a batch at which its products are efficient and its steps are few. */
  private static final int ROWS_PER_WORKER = 64;

  private SlowLinks() {}

  /** The flags to try, if another strategy or codec goes with the run's other choices. */
  static Optional<String> advice(TrainingPlan plan) {
    TrainingConfig config = plan.config();
    if (config.strategy() instanceof LocalSgd local) {
      String fewer = "--set local-sgd.steps=" + 4L * local.period();
      if (local.period() < plan.stepsIn(1)) {
        return Optional.of(fewer);
      }
      return config.codec() instanceof Uncompressed && plan.scaling().sparse() == null
          ? Optional.of("--codec dithered")
          : Optional.empty();
    }
    if (!config.strategy().talksEveryBatch()) {
      return Optional.empty();
    }
    int batch = Math.max(plan.batch(), ROWS_PER_WORKER * plan.counts().length);
    if (!ConfigResolver.allowsLocalSgd(config)) {
      return Optional.of("--batch " + 4L * plan.batch());
    }
    boolean larger = batch > plan.batch() && plan.rows() >= 100L * batch;
    return Optional.of("--strategy local-sgd" + (larger ? " --batch " + batch : ""));
  }
}
