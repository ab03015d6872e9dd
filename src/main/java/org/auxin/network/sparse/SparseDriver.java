package org.auxin.network.sparse;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingPlan;
import org.auxin.network.shared.SharedWeights;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/** The rounds of {@code sync} or {@code local-sgd} on sparse rows. */
public record SparseDriver(TrainingPlan plan, Runner<Shard> runner, long validationRows)
    implements StrategyDriver {
  private static final int SCORED_AT_ONCE = 8192;

  @Override
  public Result round(int number) {
    int steps = plan.stepsIn(number);
    int period = plan.config().strategy().localSteps();
    if (period > 0) {
      int merges = (steps - 1) / period + 1;
      SharedWeights.Outcome outcome =
          new SharedWeights(
                  plan, new LocalSteps(plan, plan.firstStep(number), steps, merges), merges, true)
              .run(runner);
      return result(outcome.weights(), new Bundle().put("tally", outcome.sums()));
    }
    ShardedWorker.Steps program =
        new ShardedWorker.Steps(
            plan,
            plan.firstStep(number),
            steps,
            (int) ((validationRows + SCORED_AT_ONCE - 1) / SCORED_AT_ONCE));
    List<Bundle> reports = runner.run(program, program.supersteps());
    return result(
        ShardedWorker.gather(plan, reports),
        reports.stream().map(report -> report.part("sums")).reduce(new Bundle(), Collectives::add));
  }

  private static Result result(float[] weights, Bundle sums) {
    Bundle tally = sums.part("tally");
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put(OBJECTIVE, tally.number("loss") / (double) Math.max(1, tally.count("rows")));
    measures.put("rows", (double) tally.count("rows"));
    return new Result(weights, measures, sums.part("scores"));
  }
}
