package org.auxin.network.strategy.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.auxin.layer.Layer;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Pass;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Sequential;
import org.auxin.layer.Shape;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.network.BatchSampler;
import org.auxin.network.Network;
import org.auxin.network.Scaling;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.RowBlock;
import org.junit.jupiter.api.Test;

/** Chains of single weights under plain SGD, small enough to follow with a pencil. */
class PipelineReferenceTest {
  @Test
  void ddgUsesTheOldWeightsAndFeaturesReplayTheNew() {
    float[] start = {0.5f, 1.5f, 2};
    float[] inputs = {1, 2, -1, 0.5f};
    assertThat(train("ddg", start, inputs, 1))
        .containsExactly(new float[] {-0.79438281f, 0.88378102f, 1.52402615f}, within(1e-6f));
    assertThat(train("features-replay", start, inputs, 1))
        .containsExactly(new float[] {-0.75623672f, 0.88378102f, 1.52402615f}, within(1e-6f));
    assertThat(train("sync", start, inputs, 1))
        .containsExactly(new float[] {-0.15417665f, 1.28888225f, 1.84406070f}, within(1e-6f));
  }

  @Test
  void fdgDependsOnItsOrder() {
    float[] start = {1, 1};
    float[] inputs = {1, 1, 1};
    assertThat(train("fdg fdg.shrink=0.5", start, inputs, 0))
        .containsExactly(new float[] {0.87833525f, 0.7368975f}, within(1e-6f));
    assertThat(train("fdg fdg.shrink=0.5 fdg.order=forward-first", start, inputs, 0))
        .containsExactly(new float[] {0.876695f, 0.729f}, within(1e-6f));
  }

  /** One stage for each weight and one step for each input, in the order given. */
  private static float[] train(String strategy, float[] start, float[] inputs, double target) {
    TrainingConfig config =
        ToyProblems.config(
            "strategy="
                + strategy
                + " optimizer=sgd sgd.rate=0.1 sgd.momentum=0 schedule.decay=constant schedule.warm-up=0");
    Layer[] layers = new Layer[start.length];
    Arrays.setAll(layers, i -> new Factor(start[i]));
    Network network = new Network(Sequential.of(layers), PlainLoss.SQUARED, config.rule());
    Scaling none = new Scaling(new float[] {0}, new float[] {1}, 0, 1);
    TrainingPlan plan =
        new TrainingPlan(
            config,
            network,
            none,
            Arrays.copyOf(new long[] {inputs.length}, start.length),
            1,
            1,
            1);

    BatchSampler sampler =
        config.sampler().open(plan, new PartitionInfo(0, start.length), new Bundle());
    float[] stored = new float[inputs.length];
    for (int step = 0; step < inputs.length; step++) {
      stored[sampler.rows(step, rows -> new float[0])[0]] = inputs[step];
    }
    RowBlock.Builder rows = new RowBlock.Builder(1);
    for (int id = 0; id < stored.length; id++) {
      rows.add(id, Row.of(new float[] {stored[id]}), target);
    }
    return config
        .strategy()
        .driver(plan, new MemoryRunner<>(ToyProblems.placed(rows.build(), start.length, row -> 0)))
        .round(1)
        .weights();
  }

  /** {@code y = w x}, for batches of one row. */
  private record Factor(float start) implements Layer {
    @Override
    public Shape input() {
      return Shape.flat(1);
    }

    @Override
    public Shape output() {
      return input();
    }

    @Override
    public int parameters() {
      return 1;
    }

    @Override
    public List<ParameterSpec> parameterSpecs(String prefix, int at) {
      return List.of(new ParameterSpec(prefix + "weight", ParameterSpec.Kind.WEIGHT, at, 1, 1));
    }

    @Override
    public void initialise(float[] weights, int at, SplittableRandom random) {
      weights[at] = start;
    }

    @Override
    public Trace trace(int at) {
      return new Trace(this, at) {
        @Override
        protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
          return new Matrix(new float[] {weights[at] * rows.get(0, 0)}, 0, 1, 1);
        }

        @Override
        protected Matrix adjoint(float[] weights, Matrix error, float[] gradient, boolean toInput) {
          gradient[at] = error.get(0, 0) * this.input().get(0, 0);
          return new Matrix(new float[] {weights[at] * error.get(0, 0)}, 0, 1, 1);
        }
      };
    }
  }
}
