package org.auxin.network.strategy.pipeline;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.auxin.network.Compatibility;
import org.auxin.network.MethodAxis;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.worker.Tally;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * A strategy in which partition k owns stage k of the network. Every partition streams its rows to
 * the first stage; partitions beyond the last stage do nothing else.
 */
abstract class PipelineStrategy implements TrainingStrategy {

  /** As many sections as there are partitions, if the network can be cut so finely. */
  abstract List<StageLayers> sections(TrainingPlan plan);

  abstract Stage open(TrainingPlan plan, int index, Bundle state);

  /** The ticks from one batch to the next. A message takes one tick. */
  int stride(int stages) {
    return 1;
  }

  @Override
  public final boolean talksEveryBatch() {
    return true;
  }

  /** A stage sees neither whole gradients to pack nor the final losses to sample by. */
  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return Compatibility.onlyDefaults(
        config,
        config.flag(MethodAxis.STRATEGY) + " takes no",
        MethodAxis.PRECONDITIONER,
        MethodAxis.CODEC,
        MethodAxis.SAMPLER);
  }

  @Override
  public final StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner) {
    List<StageLayers> sections = sections(plan);
    int stride = stride(sections.size());
    return number -> {
      // Only the last round drains the pipeline; a drain between rounds would change the delays.
      int drain = number == plan.rounds() ? 2 * sections.size() + 1 : 0;
      PipelineProgram ticks =
          new PipelineProgram(
              this,
              plan,
              sections.size(),
              stride * plan.firstStep(number),
              stride * plan.stepsIn(number) + drain);
      return gather(plan, sections, runner.run(ticks, ticks.count() + 1));
    };
  }

  static List<StageLayers> cutAt(int[] cuts, TrainingPlan plan) {
    List<StageLayers> sections = new ArrayList<>();
    for (int stage = 0; stage + 1 < cuts.length; stage++) {
      sections.add(new StageLayers(plan.network().blocks(), cuts[stage], cuts[stage + 1]));
    }
    return sections;
  }

  private static StrategyDriver.Result gather(
      TrainingPlan plan, List<StageLayers> sections, List<Bundle> reports) {
    float[] weights = new float[plan.network().parameters()];
    Bundle total = new Bundle();
    for (int stage = 0; stage < sections.size(); stage++) {
      sections.get(stage).place(reports.get(stage).floats("weights"), weights);
      Collectives.add(total, reports.get(stage).part("tally"));
    }
    Map<String, Double> measures = Tally.measures(total);
    measures.put("stages", (double) sections.size());
    return new StrategyDriver.Result(weights, measures);
  }
}
