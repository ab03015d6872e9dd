package org.auxin.network.strategy.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.auxin.layer.StagePartitioner;
import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Batch;
import org.auxin.network.BatchSampler;
import org.auxin.network.Batches;
import org.auxin.network.Network;
import org.auxin.network.ParameterSlice;
import org.auxin.network.Scaling;
import org.auxin.network.StrategyDriver;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.RecordingRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PipelineTest {
  private static final RowBlock ROWS = ToyProblems.clusters(200, 1);
  private static final String LAYERS = " layers=12,bn,dropout0.2,5xres12";

  /** All rows are on partition 0, so that the batches are the same for any number of stages. */
  private static TrainingPlan plan(String settings, int partitions) {
    TrainingConfig config = ToyProblems.config(settings + " partitions=" + partitions + LAYERS);
    Network network =
        Network.of(
            config, config.inputShape(ToyProblems.WIDTH, Optional.empty()), ToyProblems.CLASSES);
    float[] means = new float[ToyProblems.WIDTH];
    float[] ones = new float[ToyProblems.WIDTH];
    Arrays.fill(means, 10);
    Arrays.fill(ones, 1);
    return new TrainingPlan(
        config,
        network,
        new Scaling(means, ones, 0, 1),
        Arrays.copyOf(new long[] {ROWS.count()}, partitions),
        16,
        3,
        5);
  }

  private static MemoryRunner<Shard> runner(int partitions) {
    return new MemoryRunner<>(ToyProblems.placed(ROWS, partitions, row -> 0));
  }

  private static float[] train(TrainingPlan plan, Runner<Shard> runner) {
    StrategyDriver training = plan.config().strategy().driver(plan, runner);
    return IntStream.rangeClosed(1, plan.rounds())
        .mapToObj(training::round)
        .toList()
        .get(plan.rounds() - 1)
        .weights();
  }

  private static float[] train(String settings, int partitions) {
    return train(plan(settings, partitions), runner(partitions));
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
      TrainingPlan plan = plan("strategy=" + strategy, stages);
      float[] found = train(plan, runner(stages));
      assertThat(found)
          .as("%d stages", stages)
          .isEqualTo(simulate(plan, perStage, less))
          .isNotEqualTo(train("strategy=sync", 1));
    }
  }

  /** One batch at a time through a network put together from each stage's history of weights. */
  private static float[] simulate(TrainingPlan plan, int perStage, int less) {
    DelayedGradients method = (DelayedGradients) plan.config().strategy();
    List<StageLayers> sections = method.sections(plan);
    int last = sections.size() - 1;
    List<History> stages =
        IntStream.rangeClosed(0, last)
            .mapToObj(k -> new History(plan, sections.get(k), perStage == 1 ? last - k : 0))
            .toList();
    BatchSampler sampler =
        plan.config().sampler().open(plan, new PartitionInfo(0, last + 1), new Bundle());
    for (int step = 0; step < plan.steps(); step++) {
      Batch batch =
          new Batches(ROWS, plan.scaling())
              .of(sampler.rows(step, rows -> new float[0]), RandomStreams.mix(plan.seed(), step));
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
      plan.network().loss().ofRows(rows, batch.targets(), batch.losses(), error);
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
    float[] whole = new float[plan.network().parameters()];
    stages.forEach(stage -> stage.section.place(stage.latest(), whole));
    return whole;
  }

  /** A stage's weights after each batch that it has learned from. */
  private static final class History {
    final List<float[]> versions = new ArrayList<>();
    final StageLayers section;
    final Tape tape;
    private final TrainingPlan plan;
    private final ScheduledOptimizer optimizer;
    private final int idleSteps;

    History(TrainingPlan plan, StageLayers section, int idleSteps) {
      this.plan = plan;
      this.section = section;
      this.idleSteps = idleSteps;
      tape = section.blocks().trace(0);
      optimizer =
          new ScheduledOptimizer(
              plan, ParameterSlice.whole(section.parameterSpecs()), new Bundle());
      int from = section.network().offset(section.fromBlock());
      versions.add(
          Arrays.copyOfRange(
              plan.network().initialWeights(plan.seed()),
              from,
              from + section.blocks().parameters()));
      for (int step = 0; step < idleSteps; step++) {
        optimizer.step(new float[latest().length], latest(), step, 1, new Bundle());
      }
    }

    float[] latest() {
      return versions.get(versions.size() - 1);
    }

    void update(float[] gradient, int batch, int rows) {
      float[] next = latest().clone();
      if (batch + idleSteps < plan.steps()) {
        optimizer.step(gradient, next, batch + idleSteps, rows, new Bundle());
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
      Runner<Shard> watched = new RecordingRunner<>(runner(partitions), sent::add, reports -> {});
      assertThat(train(plan("strategy=pipeline rule=" + rule, partitions), watched))
          .as("%d partitions", partitions)
          .isEqualTo(serial);
      assertThat(sent).anyMatch(body -> body.has(Stage.UP)).noneMatch(body -> body.has(Stage.DOWN));
    }
  }

  @ParameterizedTest
  @CsvSource({"ddg, true", "features-replay, false"})
  void aWorkerHoldsItsOwnLayersAndItsBatchesInFlight(String strategy, boolean oldWeights) {
    TrainingPlan plan = plan("strategy=" + strategy, 4);
    MemoryRunner<Shard> runner = runner(4);
    plan.config().strategy().driver(plan, runner).round(1);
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
    assertThat(held).isEqualTo(plan.network().parameters());
    assertThat(runner.state(0).has("stage/stash2")).isTrue();
    assertThat(runner.state(0).has("stage/stash2/weights")).isEqualTo(oldWeights);
  }

  /** The limit that docs/pipelines.md states. If this fails, the limit may have been lifted. */
  @Test
  void theDriverCollectsTheWholeModelAfterEveryRound() {
    TrainingConfig config = ToyProblems.config("layers=16,16,16 strategy=fdg epochs=1");
    Runner<Shard> runner = new MemoryRunner<>(ToyProblems.dealt(ToyProblems.clusters(60, 1), 3));
    NetworkTrainer trainer = ToyProblems.trainer(config, runner);
    trainer.start();
    trainer.round(1);
    assertThat(trainer.save().floats("kept"))
        .hasSize(trainer.finish().model().network().parameters());
    assertThatThrownBy(
            () -> ToyProblems.trainer(ToyProblems.config("layers=4x8000 strategy=fdg"), runner))
        .as("the limit on parameters is for the whole network, and not for a stage")
        .hasMessageContaining("parameters");
  }

  @Test
  void cutsBalanceTheCost() {
    assertThat(StagePartitioner.balanced(new double[] {5, 1, 1, 1, 1, 1, 3, 2}, 3, 1))
        .containsExactly(0, 1, 6, 8);
    assertThat(StagePartitioner.balanced(new double[] {1, 1, 1, 1, 1, 1, 1}, 2, 0.75))
        .containsExactly(0, 3, 7);
    assertThat(StagePartitioner.balanced(new double[] {1, 1}, 5, 1)).containsExactly(0, 1, 2);
  }

  @Test
  void rulesAndPipelinesThatDoNotMatchAreRefused() {
    assertThatThrownBy(() -> ToyProblems.config("strategy=pipeline rule=backprop"))
        .hasMessageContaining("local losses")
        .hasMessageContaining("nearest");
    assertThatThrownBy(() -> ToyProblems.config("strategy=fdg rule=block-local"))
        .hasMessageContaining("takes no other rule");
    assertThatThrownBy(() -> ToyProblems.config("rule=minimizing-movement layers=32"))
        .hasMessageContaining("residual");
  }
}
