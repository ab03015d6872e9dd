package org.auxin.network.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Batch;
import org.auxin.network.Batches;
import org.auxin.network.Job;
import org.auxin.network.Network;
import org.auxin.network.Problem;
import org.auxin.network.Recipe;
import org.auxin.network.Scaling;
import org.auxin.network.Shard;
import org.auxin.network.Toy;
import org.auxin.network.Training;
import org.auxin.network.layer.Cuts;
import org.auxin.network.layer.Tape;
import org.auxin.network.optimizer.Descent;
import org.auxin.network.optimizer.Span;
import org.auxin.network.sampler.Draw;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Place;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Watched;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PipelineTest {
  private static final RowBlock ROWS = Toy.clusters(200, 1);
  private static final String LAYERS = " layers=12,bn,dropout0.2,5xres12";

  /** All rows are on partition 0, so that the batches are the same for any number of stages. */
  private static Job job(String settings, int partitions) {
    Recipe recipe = Toy.recipe(settings + " partitions=" + partitions + LAYERS);
    Network network =
        Network.of(recipe, Problem.of(recipe, Toy.WIDTH, Optional.empty(), Toy.CLASSES));
    float[] means = new float[Toy.WIDTH];
    float[] ones = new float[Toy.WIDTH];
    Arrays.fill(means, 10);
    Arrays.fill(ones, 1);
    return new Job(
        recipe,
        network,
        new Scaling(means, ones, 0, 1),
        Arrays.copyOf(new long[] {ROWS.count()}, partitions),
        16,
        3,
        5);
  }

  private static MemoryRunner<Shard> runner(int partitions) {
    return new MemoryRunner<>(Toy.placed(ROWS, partitions, row -> 0));
  }

  private static float[] train(Job job, Runner<Shard> runner) {
    Training training = job.recipe().conductor().conduct(job, runner);
    return IntStream.rangeClosed(1, job.rounds())
        .mapToObj(training::round)
        .toList()
        .get(job.rounds() - 1)
        .weights();
  }

  private static float[] train(String settings, int partitions) {
    return train(job(settings, partitions), runner(partitions));
  }

  @ParameterizedTest
  @ValueSource(strings = {"ddg", "features-replay", "fdg", "fdg fdg.order=forward-first"})
  void oneStageIsBackprop(String strategy) {
    assertThat(train("strategy=" + strategy, 1)).isEqualTo(train("strategy=sync", 1));
  }

  /**
   * A stage with d above it has missed {@code perStage * d - less} batches when it takes one
   * forward.
   */
  @ParameterizedTest
  @CsvSource({
    "ddg, 1, 0",
    "features-replay, 1, 0",
    "fdg, 2, 1",
    "fdg fdg.order=forward-first, 2, 0"
  })
  void equalsASerialSimulationOfItsDelays(String strategy, int perStage, int less) {
    for (int stages = 2; stages <= 4; stages++) {
      Job job = job("strategy=" + strategy, stages);
      float[] found = train(job, runner(stages));
      assertThat(found)
          .as("%d stages", stages)
          .isEqualTo(simulate(job, perStage, less))
          .isNotEqualTo(train("strategy=sync", 1));
    }
  }

  /** One batch at a time through a network put together from each stage's history of weights. */
  private static float[] simulate(Job job, int perStage, int less) {
    Delayed method = (Delayed) job.recipe().conductor();
    List<Section> sections = method.sections(job);
    int last = sections.size() - 1;
    List<History> stages =
        IntStream.rangeClosed(0, last)
            .mapToObj(k -> new History(job, sections.get(k), perStage == 1 ? last - k : 0))
            .toList();
    Draw draw = job.recipe().sampler().open(job, new Place(0, last + 1), new Bundle());
    for (int step = 0; step < job.steps(); step++) {
      Batch batch =
          new Batches(ROWS, job.scaling())
              .of(draw.rows(step, rows -> new float[0]), RandomStreams.mix(job.seed(), step));
      float[][] used = new float[last + 1][];
      Matrix rows = batch.inputs();
      for (int k = 0; k <= last; k++) {
        used[k] =
            stages
                .get(k)
                .versions
                .get(Math.max(0, step - Math.max(0, perStage * (last - k) - less)));
        rows = stages.get(k).tape.forward(used[k], rows, batch.pass()).copy();
      }
      Matrix error = new Matrix(rows.rows, rows.columns);
      job.network().loss().ofRows(rows, batch.targets(), batch.losses(), error);
      for (int k = last; k >= 0; k--) {
        History stage = stages.get(k);
        if (method.replays) {
          used[k] = stage.latest();
          stage.tape.forward(used[k], stage.tape.input(), batch.pass());
        }
        float[] gradient = new float[used[k].length];
        error = stage.tape.backward(used[k], error, gradient).copy();
        for (int i = 0; i < error.size(); i++) {
          error.data[i] *= method.shrink;
        }
        stage.update(gradient, step, batch.count());
      }
    }
    float[] whole = new float[job.network().parameters()];
    stages.forEach(stage -> stage.section.place(stage.latest(), whole));
    return whole;
  }

  /** A stage's weights after each batch that it has learned from. */
  private static final class History {
    final List<float[]> versions = new ArrayList<>();
    final Section section;
    final Tape tape;
    private final Job job;
    private final Descent descent;
    private final int idleSteps;

    History(Job job, Section section, int idleSteps) {
      this.job = job;
      this.section = section;
      this.idleSteps = idleSteps;
      tape = section.blocks().trace(0);
      descent = new Descent(job, Span.whole(section.slots()), new Bundle());
      int from = section.network().offset(section.fromBlock());
      versions.add(
          Arrays.copyOfRange(
              job.network().initialWeights(job.seed()),
              from,
              from + section.blocks().parameters()));
      for (int step = 0; step < idleSteps; step++) {
        descent.step(new float[latest().length], latest(), step, 1, new Bundle());
      }
    }

    float[] latest() {
      return versions.get(versions.size() - 1);
    }

    void update(float[] gradient, int batch, int rows) {
      float[] next = latest().clone();
      if (batch + idleSteps < job.steps()) {
        descent.step(gradient, next, batch + idleSteps, rows, new Bundle());
        Blas.axpy(next.length, 1, gradient, 0, next, 0);
      }
      versions.add(next);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "block-local",
        "block-local block-local.bootstrap=true block-local.entropy=0.5",
        "minimizing-movement",
        "minimizing-movement minimizing-movement.schedule=multi-lap minimizing-movement.laps=2"
      })
  void aLocalRulesPipelineEqualsOneWorkerAndSendsNothingBack(String rule) {
    float[] serial = train("strategy=sync rule=" + rule, 1);
    for (int partitions : new int[] {2, 4, 9}) {
      List<Bundle> sent = new ArrayList<>();
      Runner<Shard> watched = new Watched<>(runner(partitions), sent::add, reports -> {});
      assertThat(train(job("strategy=pipeline rule=" + rule, partitions), watched))
          .as("%d partitions", partitions)
          .isEqualTo(serial);
      assertThat(sent).anyMatch(body -> body.has(Stage.UP)).noneMatch(body -> body.has(Stage.DOWN));
    }
  }

  @ParameterizedTest
  @CsvSource({"ddg, true", "features-replay, false"})
  void aWorkerHoldsItsOwnLayersAndItsBatchesInFlight(String strategy, boolean oldWeights) {
    Job job = job("strategy=" + strategy, 4);
    MemoryRunner<Shard> runner = runner(4);
    job.recipe().conductor().conduct(job, runner).round(1);
    int held = 0;
    for (int k = 0; k < 4; k++) {
      Bundle stage = runner.state(k).part("stage");
      int own = stage.floats("weights").length;
      held += own;
      assertThat(stage.tensors().values())
          .allMatch(tensor -> tensor.length() <= Math.max(own, 16 * 12));
      assertThat(stage.has("stash" + (4 - k)))
          .as("at most one input for this stage and each above")
          .isFalse();
    }
    assertThat(held).isEqualTo(job.network().parameters());
    assertThat(runner.state(0).has("stage/stash2")).isTrue();
    assertThat(runner.state(0).has("stage/stash2/weights")).isEqualTo(oldWeights);
  }

  @Test
  void cutsBalanceTheCost() {
    assertThat(Cuts.balanced(new double[] {5, 1, 1, 1, 1, 1, 3, 2}, 3, 1))
        .containsExactly(0, 1, 6, 8);
    assertThat(Cuts.balanced(new double[] {1, 1, 1, 1, 1, 1, 1}, 2, 0.75)).containsExactly(0, 3, 7);
    assertThat(Cuts.balanced(new double[] {1, 1}, 5, 1)).containsExactly(0, 1, 2);
  }

  @Test
  void rulesAndPipelinesThatDoNotMatchAreRefused() {
    assertThatThrownBy(() -> Toy.recipe("strategy=pipeline rule=backprop"))
        .hasMessageContaining("local losses")
        .hasMessageContaining("nearest");
    assertThatThrownBy(() -> Toy.recipe("strategy=fdg rule=block-local"))
        .hasMessageContaining("takes no other rule");
    assertThatThrownBy(() -> Toy.recipe("rule=minimizing-movement layers=32"))
        .hasMessageContaining("residual");
  }
}
