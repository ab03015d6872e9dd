package org.auxin.network.pipeline;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.auxin.catalogue.Entry;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Conductor;
import org.auxin.network.Job;
import org.auxin.network.Recipe;
import org.auxin.network.layer.Chain;
import org.auxin.network.layer.Cuts;
import org.auxin.network.local.LocalLearner;
import org.auxin.network.local.LocalRule;
import org.auxin.network.local.Modules;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Turn;
import org.jspecify.annotations.Nullable;

/**
 * A one-way pipeline for local rules: each stage has whole modules, and nothing travels backward. A
 * stage hands on its output from before its update, so the result is that of a single worker.
 */
public final class Pipeline extends Staged {
  public static final Entry<Conductor> ENTRY =
      new Entry<>(
          "pipeline",
          "each worker owns some modules of a local rule, and only activations travel",
          "",
          List.of(),
          settings -> new Pipeline());

  private static final long serialVersionUID = 1L;
  private static final Matrix NO_ROWS = new Matrix(0, 1);

  private Pipeline() {}

  @Override
  public Optional<String> objection(Recipe recipe) {
    return recipe.rule() instanceof LocalRule
        ? super.objection(recipe)
        : Optional.of(
            "--strategy pipeline sends nothing backward, so it needs a rule with local losses");
  }

  @Override
  List<Section> sections(Job job) {
    Modules modules = modules(job);
    Chain heads = new Chain(modules.heads());
    int[] cuts = cuts(job);
    List<Section> sections = new ArrayList<>();
    for (int stage = 0; stage + 1 < cuts.length; stage++) {
      int from = cuts[stage];
      int to = cuts[stage + 1];
      sections.add(
          new Section(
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
  Stage open(Job job, int index, Bundle state) {
    int[] cuts = cuts(job);
    LocalLearner learner =
        new LocalLearner(
            (LocalRule) job.network().rule(),
            job.network(),
            cuts[index],
            cuts[index + 1],
            state.part("rule"));
    return new Stage(job, sections(job).get(index), state) {
      @Override
      void tick(@Nullable Parcel parcel, @Nullable Bundle error, Turn turn) {
        if (parcel == null) {
          return;
        }
        Optional<Matrix> output = Optional.empty();
        if (parcel.rows().rows == 0) {
          Arrays.fill(gradient, 0);
        } else {
          Batch batch = parcel.batch(job);
          output = learner.advance(weights, batch, gradient);
          if (output.isEmpty()) {
            tally(batch);
          }
        }
        // Stages whose modules wait their turn get no rows, but their optimizers must keep time.
        if (index + 2 < cuts.length) {
          turn.send(
              index + 1, new Bundle().put(UP, parcel.with(output.orElse(NO_ROWS)).toBundle()));
        }
        descend(parcel.step(), parcel.ids().length, learner.tape());
      }

      @Override
      Bundle save() {
        return super.save().put("rule", learner.save());
      }
    };
  }

  private static Modules modules(Job job) {
    return ((LocalRule) job.network().rule()).modules(job.network().blocks());
  }

  /** In modules. */
  private static int[] cuts(Job job) {
    Modules modules = modules(job);
    double[] blockCosts = Cuts.costs(modules.blocks());
    double[] costs = new double[modules.count()];
    Arrays.setAll(
        costs,
        module ->
            Arrays.stream(blockCosts, modules.start(module), modules.start(module + 1)).sum());
    return Cuts.balanced(costs, job.counts().length, 1);
  }
}
