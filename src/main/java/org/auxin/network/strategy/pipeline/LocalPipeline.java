package org.auxin.network.strategy.pipeline;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.auxin.config.MethodEntry;
import org.auxin.layer.Sequential;
import org.auxin.layer.StagePartitioner;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.rule.local.LocalLearner;
import org.auxin.network.rule.local.LocalRule;
import org.auxin.network.rule.local.Modules;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.SuperstepContext;
import org.jspecify.annotations.Nullable;

/**
 * A one-way pipeline for local rules: each stage has whole modules, and nothing travels backward. A
 * stage hands on its output from before its update, so the result is that of a single worker.
 */
public final class LocalPipeline extends PipelineStrategy {
  public static final MethodEntry<TrainingStrategy> ENTRY =
      new MethodEntry<>(
          "pipeline",
          "each worker owns some modules of a local rule, and only activations travel",
          "",
          List.of(),
          settings -> new LocalPipeline());
  private static final Matrix NO_ROWS = new Matrix(0, 1);

  private LocalPipeline() {}

  @Override
  public Optional<String> incompatibility(TrainingConfig config) {
    return config.rule() instanceof LocalRule
        ? super.incompatibility(config)
        : Optional.of(
            "--strategy pipeline sends nothing backward, so it needs a rule with local losses");
  }

  @Override
  List<StageLayers> sections(TrainingPlan plan) {
    Modules modules = modules(plan);
    Sequential heads = new Sequential(modules.heads());
    int[] cuts = cuts(plan);
    List<StageLayers> sections = new ArrayList<>();
    for (int stage = 0; stage + 1 < cuts.length; stage++) {
      int from = cuts[stage];
      int to = cuts[stage + 1];
      sections.add(
          new StageLayers(
              modules.blocks(),
              modules.start(from),
              modules.start(to),
              heads,
              from,
              Math.min(to, heads.layers().size())));
    }
    return sections;
  }

  @Override
  Stage open(TrainingPlan plan, int index, Bundle state) {
    int[] cuts = cuts(plan);
    LocalLearner learner =
        new LocalLearner(
            (LocalRule) plan.network().rule(),
            plan.network(),
            cuts[index],
            cuts[index + 1],
            state.part("rule"));
    return new Stage(plan, sections(plan).get(index), state) {
      @Override
      void tick(@Nullable Microbatch microbatch, @Nullable Bundle error, SuperstepContext context) {
        if (microbatch == null) {
          return;
        }
        Optional<Matrix> output = Optional.empty();
        if (microbatch.rows().rows == 0) {
          Arrays.fill(gradient, 0);
        } else {
          Batch batch = microbatch.batch(plan);
          output = learner.advance(weights, batch, gradient);
          if (output.isEmpty()) {
            tally.add(batch);
          }
        }
        // Stages whose modules wait their turn get no rows, but their optimizers must keep time.
        if (index + 2 < cuts.length) {
          context.send(
              index + 1, new Bundle().put(UP, microbatch.with(output.orElse(NO_ROWS)).toBundle()));
        }
        descend(microbatch.step(), microbatch.ids().length, learner.tape());
      }

      @Override
      Bundle save() {
        return super.save().put("rule", learner.save());
      }
    };
  }

  private static Modules modules(TrainingPlan plan) {
    return ((LocalRule) plan.network().rule()).modules(plan.network().blocks());
  }

  /** In modules. */
  private static int[] cuts(TrainingPlan plan) {
    Modules modules = modules(plan);
    double[] blockCosts = StagePartitioner.costs(modules.blocks());
    double[] costs = new double[modules.count()];
    Arrays.setAll(
        costs,
        module ->
            Arrays.stream(blockCosts, modules.start(module), modules.start(module + 1)).sum());
    return StagePartitioner.balanced(costs, plan.counts().length, 1);
  }
}
