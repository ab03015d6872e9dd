package org.auxin.network.sparse;

import org.auxin.network.Periods;
import org.auxin.network.ProgramDriver;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingPlan;
import org.auxin.network.shared.SharedWeights;
import org.auxin.network.worker.Tally;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * The rounds of {@code sync} or {@code local-sgd} on sparse rows, whose first layer takes lazy
 * steps.
 */
public final class SparseDriver {
  private static final int SCORED_AT_ONCE = 8192;

  private SparseDriver() {}

  public static boolean suits(TrainingPlan plan) {
    return plan.config().recipe().isSparse()
        && plan.config().strategy().isDataParallel()
        && plan.config().denseNeed().isEmpty();
  }

  /** The driver, which under {@code sync} scores so many validation rows on the way. */
  public static StrategyDriver of(TrainingPlan plan, Runner<Shard> runner, long validationRows) {
    int period = plan.config().strategy().localSteps();
    if (period == 0) {
      int scored = (int) ((validationRows + SCORED_AT_ONCE - 1) / SCORED_AT_ONCE);
      return new ProgramDriver(
          runner,
          number -> ShardedWorker.round(plan, number, scored),
          reports -> ShardedWorker.gather(plan, reports));
    }
    return number -> {
      Periods periods = Periods.of(plan, number, period);
      SharedWeights.Outcome outcome =
          new SharedWeights(plan, new LocalSteps(plan, periods), periods.count(), true).run(runner);
      return new StrategyDriver.Result(outcome.weights(), Tally.measures(outcome.sums()));
    };
  }
}
