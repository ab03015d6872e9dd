package org.auxin.network.shared;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.Row;
import org.auxin.math.Softmax;
import org.auxin.network.Batch;
import org.auxin.network.Batches;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Shard;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SdcaTest {
  private static final int WIDTH = ToyProblems.WIDTH;
  private static final double RIDGE = 5;
  private static final String DUAL_FREE = " sdca.step=dual-free batch=12";
  private static final String DUAL_FREE_UNSCALED =
      " sdca.step=dual-free batch=3 sdca.eta=5e-4 epochs=40 rounds=8";

  @ParameterizedTest
  @ValueSource(
      strings = {
        "sync",
        "async async.delays=0,1,7",
        "async",
        "sync" + DUAL_FREE + " sdca.eta=0.01",
        "async async.delays=0,1,7" + DUAL_FREE + " sdca.eta=0.01"
      })
  void ridgeRegressionReachesTheClosedForm(String strategy) {
    RowBlock rows = regression();
    TrainedNetwork model =
        ToyProblems.model(
            ToyProblems.config(
                "task=regress layers=none optimizer=sdca sdca.ridge=5 strategy=" + strategy),
            ToyProblems.dealt(rows, 3));

    // Gauss-Seidel on (X'X + ridge I) w = X'y, in doubles. Centring makes the bias 0.
    Batch all =
        new Batches(rows, model.scaling()).of(IntStream.range(0, rows.count()).toArray(), 0);
    double[] weights = new double[WIDTH];
    double[] misses = all.targets().clone();
    for (int sweep = 0; sweep < 200 * WIDTH; sweep++) {
      int j = sweep % WIDTH;
      double slope = -RIDGE * weights[j];
      double curvature = RIDGE;
      for (int row = 0; row < misses.length; row++) {
        slope += all.inputs().get(row, j) * misses[row];
        curvature += Math.pow(all.inputs().get(row, j), 2);
      }
      weights[j] += slope / curvature;
      for (int row = 0; row < misses.length; row++) {
        misses[row] -= all.inputs().get(row, j) * slope / curvature;
      }
    }
    assertThat(new Matrix(model.weights(), 0, 1, WIDTH + 1).toDoubles())
        .containsExactly(Arrays.copyOf(weights, WIDTH + 1), within(1e-4));
  }

  /** A lost or repeated update would break this, as would any solver that keeps no duals. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "sync",
        "async async.delays=0,2,9 async.staleness=3",
        "async",
        "sync" + DUAL_FREE_UNSCALED,
        "async async.delays=0,2,9 async.staleness=3" + DUAL_FREE_UNSCALED,
        "async" + DUAL_FREE_UNSCALED
      })
  void afterEveryRoundTheWeightsAreTheSumOfRowsTimesDuals(String strategy) {
    List<Shard> shards = ToyProblems.dealt(ToyProblems.clusters(600, 1), 3);
    MemoryRunner<Shard> runner = new MemoryRunner<>(shards);
    TrainingConfig config =
        ToyProblems.config(
            "layers=none optimizer=sdca network.scaling=none batch=100 epochs=8 sdca.gap=1e-12 strategy="
                + strategy);
    NetworkTrainer trainer = ToyProblems.trainer(config, runner);
    trainer.start();
    for (int round = 1; round <= 5; round++) {
      Map<String, Double> measures = trainer.round(round);
      Bundle saved = trainer.save().copy();
      trainer = ToyProblems.trainer(config, runner);
      trainer.restore(saved);

      double[] sums = new double[(WIDTH + 1) * ToyProblems.CLASSES];
      float[] x = new float[WIDTH + 1];
      x[WIDTH] = 1;
      for (int partition = 0; partition < shards.size(); partition++) {
        float[] duals = runner.state(partition).part("solver").floats("duals");
        for (int i = 0; i < duals.length; i++) {
          shards.get(partition).training().rows().copyRow(i / ToyProblems.CLASSES, x, 0);
          for (int j = 0; j <= WIDTH; j++) {
            sums[j * ToyProblems.CLASSES + i % ToyProblems.CLASSES] +=
                x[j] * duals[i] / measures.get("ridge");
          }
        }
      }
      float[] weights = runner.state(0).floats("weights");
      assertThat(new Matrix(weights, 0, 1, weights.length).toDoubles())
          .containsExactly(sums, within(1e-3));
      assertThat(Arrays.stream(sums).map(Math::abs).max().orElseThrow()).isGreaterThan(0.02);
      assertThat(runner.state(2).floats("weights")).isEqualTo(weights);
    }
  }

  @Property(tries = 300, seed = "1")
  void aStepLeavesNoGapInItsRow(@ForAll long seed, @ForAll SmoothLoss loss) {
    SplittableRandom random = new SplittableRandom(seed);
    double[] scores =
        Arrays.stream(RandomStreams.gaussians(5, random)).map(value -> 4 * value).toArray();
    double[] duals = new double[scores.length];
    double stiffness = Math.pow(10, random.nextDouble(-2, 3));
    assertThat(loss.gap(scores, duals, 2)).isCloseTo(loss.value(scores, 2), within(1e-9));

    SmoothLoss.Buffers buffers = new SmoothLoss.Buffers(scores.length);
    loss.step(scores, duals, 2, stiffness, buffers);
    System.arraycopy(buffers.change(), 0, duals, 0, duals.length);
    Arrays.setAll(scores, j -> scores[j] + stiffness * duals[j]);

    assertThat(loss.gap(scores, duals, 2)).isCloseTo(0, within(1e-5));
  }

  @Test
  void copesWithEmptyOneRowAndUnevenPartitions() {
    RowBlock rows = regression();
    TrainingConfig config =
        ToyProblems.config("task=regress layers=none optimizer=sdca sdca.ridge=5");
    assertThat(
            ToyProblems.model(
                    config, ToyProblems.placed(rows, 4, row -> row == 1 ? 1 : row < 30 ? 2 : 3))
                .weights())
        .containsExactly(
            ToyProblems.model(config, ToyProblems.dealt(rows, 1)).weights(), within(1e-4f));
  }

  @Test
  void noiseGetsALargerRidgeThanSignal() {
    assertThat(chosenRidge(0)).isLessThan(chosenRidge(1) / 10);
  }

  private static double chosenRidge(double flipped) {
    SplittableRandom random = new SplittableRandom(3);
    RowBlock.Builder rows = new RowBlock.Builder(WIDTH);
    for (int id = 0; id < 600; id++) {
      float[] x = Matrix.of(RandomStreams.gaussians(WIDTH, random), 1, WIDTH).data;
      rows.add(
          id,
          Row.of(x),
          random.nextDouble() < flipped
              ? random.nextInt(3)
              : Softmax.argmax(new double[] {x[0], x[1], x[2]}));
    }
    Map<String, Double> summary =
        ToyProblems.train(
                ToyProblems.config("layers=none optimizer=sdca"),
                new MemoryRunner<>(ToyProblems.dealt(rows.build(), 1)))
            .history()
            .summary();
    assertThat(summary.get("gap")).isLessThanOrEqualTo(0.01);
    return summary.get("ridge");
  }

  static RowBlock regression() {
    SplittableRandom random = new SplittableRandom(1);
    RowBlock.Builder rows = new RowBlock.Builder(WIDTH);
    for (int id = 0; id < 240; id++) {
      float[] x = Matrix.of(RandomStreams.gaussians(WIDTH, random), 1, WIDTH).data;
      x[1] += x[0];
      rows.add(id, Row.of(x), 3 + 2 * x[0] - x[1] + x[5] + random.nextGaussian());
    }
    return rows.build();
  }
}
