package org.auxin.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.math.Rows;
import org.auxin.network.merge.Rewritten;
import org.auxin.network.plan.TableDetector;
import org.auxin.rounds.History;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TableRecipeTest {
  private static final RowBlock ROWS = ToyProblems.clusters(600, 1);
  private static final String SMALL = "network.recipe=table layers=16 epochs=8 adamw.rate=0.02";

  private static TrainingLoop.Trained<Selected<TrainedNetwork>> train(
      String settings, RowBlock rows, int partitions) {
    return ToyProblems.train(
        ToyProblems.config(settings), new MemoryRunner<>(ToyProblems.dealt(rows, partitions)));
  }

  private static TrainedNetwork model(String settings, RowBlock rows, int partitions) {
    return train(settings, rows, partitions).model().model();
  }

  private static double[] outputs(TrainedNetwork model, RowBlock rows) {
    int[] all = IntStream.range(0, rows.count()).toArray();
    return model
        .predictor()
        .apply(new Batches(rows, model.scaling()).of(all, 0).inputs())
        .toDoubles();
  }

  /**
   * Rows of {@link ToyProblems#WIDTH} uniform features, with labels and weights by their values.
   */
  private static RowBlock uniform(
      int count, ToDoubleFunction<float[]> label, ToDoubleFunction<float[]> weight) {
    SplittableRandom random = new SplittableRandom(count);
    RowBlock.Builder rows = new RowBlock.Builder(ToyProblems.WIDTH);
    for (int id = 0; id < count; id++) {
      float[] values = new float[ToyProblems.WIDTH];
      for (int i = 0; i < values.length; i++) {
        values[i] = random.nextInt(100);
      }
      rows.add(id, Row.of(values), label.applyAsDouble(values), weight.applyAsDouble(values));
    }
    return rows.build();
  }

  @Test
  void aValueIsCodedByHowFarItIsThroughEachBin() {
    PiecewiseEncoding encoding =
        PiecewiseEncoding.of(List.of(new float[] {0, 10, 30}, new float[] {5}, new float[] {0, 1}));
    float[] code = new float[4];
    encoding.encode(new float[] {15, 9, 1}, code);
    assertThat(code).containsExactly(1, 0.25f, 0, 1);
    encoding.encode(new float[] {-3e38f, 5, 7}, code);
    assertThat(code).containsExactly(0, 0, 0, 1);
  }

  @Test
  void binsIgnoreThePartitionsAndFenceAStepInTheLabel() {
    RowBlock rows = uniform(3000, values -> values[2] == 41 ? 1 : 0, values -> 1);
    String settings = "network.recipe=table layers=2 epochs=1 network.members=1 network.bins=4";
    Scaling one = model(settings, rows, 1).scaling();
    assertThat(model(settings, rows, 11).scaling().encoding().edges())
        .isEqualTo(one.encoding().edges());
    assertThat(one.encoding().byFeature().get(2)).hasSize(8).contains(0, 40, 41, 42, 99);
    assertThat(one.encoding().byFeature().get(3))
        .containsExactly(new float[] {0, 25, 50, 75, 99}, within(3f));
  }

  @Test
  void defaultsGiveWayToWhatTheUserOrAMethodSets() {
    assertThat(ToyProblems.config("network.recipe=table").complete().asMap())
        .containsEntry("optimizer", "adamw")
        .containsEntry("network.patience", "4")
        .hasEntrySatisfying("layers", layers -> assertThat(layers).contains("dropout"));
    assertThat(
            ToyProblems.config(
                    "network.recipe=table layers=9 adam.rate=0.1 epochs=3 network.scaling=none network.hold-out=0")
                .complete()
                .asMap())
        .containsEntry("optimizer", "adam")
        .containsEntry("layers", "9")
        .containsEntry("network.encoding", "none")
        .containsEntry("network.member-hold-out", "0.0");
    assertThat(ToyProblems.config("network.recipe=table learning-rate=0.1").complete().asMap())
        .containsEntry("adamw.rate", "0.1");
    assertThat(ToyProblems.config("network.recipe=table rule=admm").complete().asMap())
        .containsEntry("network.encoding", "piecewise")
        .containsEntry("network.average", "0.0");
  }

  /** Each member of an ensemble gets the messages of its counterparts, and no others. */
  @ParameterizedTest
  @ValueSource(strings = {"strategy=sync", "strategy=local-sgd", "codec=dithered", "codec=isgq"})
  void aMemberTrainsAsItWouldAloneHoweverOftenItIsReopened(String method) {
    String settings = SMALL + " network.member-hold-out=0 " + method;
    TrainedNetwork ensemble = model(settings, ROWS, 3);
    assertThat(ensemble.members()).hasSize(3);
    assertThat(ensemble.member(0).weights())
        .isEqualTo(model(settings + " network.members=1", ROWS, 3).weights())
        .isNotEqualTo(ensemble.member(1).weights());
    assertThat(ToyProblems.accuracy(ensemble)).isGreaterThan(0.9);
    Runner<Shard> reopening = new ReopeningRunner<>(ToyProblems.dealt(ROWS, 3));
    assertThat(ToyProblems.train(ToyProblems.config(settings), reopening).model().model().weights())
        .isEqualTo(ensemble.weights());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "rule=dfa",
        "rule=admm",
        "rule=ddtp",
        "optimizer=lbfgs",
        "strategy=dimat",
        "strategy=ddg",
        "sampler=evolved"
      })
  void otherMethodsLearnFromTheEncoding(String method) {
    TrainedNetwork model =
        model("network.recipe=table layers=32,32 epochs=20 batch=60 " + method, ROWS, 2);
    assertThat(model.network().inputs()).isGreaterThan(8 * ToyProblems.WIDTH);
    assertThat(ToyProblems.accuracy(model)).isGreaterThan(0.85);
  }

  @Test
  void theSavedWeightsAreTheMovingAverageOfThoseAfterEachStep() {
    String steps =
        "layers=4 batch=600 optimizer=sgd schedule.decay=constant schedule.warm-up=0 epochs=";
    double[] expected = null;
    for (int step = 1; step <= 6; step++) {
      float[] weights = model(steps + step, ROWS, 2).weights();
      double[] before = expected;
      double keep = Math.min(0.3, step / (step + 10.0));
      expected =
          IntStream.range(0, weights.length)
              .mapToDouble(
                  i -> before == null ? weights[i] : keep * before[i] + (1 - keep) * weights[i])
              .toArray();
    }
    assertThat(model(steps + "6 network.average=0.3", ROWS, 2).weights())
        .containsExactly(Matrix.of(expected, 1, expected.length).data, within(1e-6f));
  }

  /** A member that was judged on rows that it had trained on would seem to learn these labels. */
  @Test
  void trainingOnNoiseStopsAtTheLeastHeldOutLoss() {
    SplittableRandom random = new SplittableRandom(3);
    RowBlock noise = uniform(600, values -> random.nextInt(3), values -> 1);
    History history = train("network.recipe=table layers=32", noise, 2).history();
    List<Double> losses =
        history.rounds().stream().map(round -> round.measures().get("validationLoss")).toList();
    int saved = history.summary().get("savedRound").intValue();
    assertThat(losses)
        .hasSize(saved + 4)
        .allMatch(loss -> loss > 1.05 && loss >= losses.get(saved - 1));
  }

  /** The labels are 0 and 10 by a feature that the network cannot see. */
  @Test
  void aRegressionFindsTheWeightedMean() {
    RowBlock seen =
        uniform(400, values -> values[0] < 50 ? 0 : 10, values -> values[0] < 50 ? 0.4 : 1.6);
    RowBlock blind =
        new RowBlock(
            seen.ids(), Rows.of(new Matrix(400, ToyProblems.WIDTH)), seen.labels(), seen.weights());
    TrainedNetwork model = model("task=regress layers=none adam.rate=0.05 batch=400", blind, 2);
    double mean =
        IntStream.range(0, 400).mapToDouble(row -> seen.weight(row) * seen.labels()[row]).sum()
            / Arrays.stream(seen.weights()).sum();
    assertThat(model.scaling().targets().label(outputs(model, blind)[0], 0))
        .isCloseTo(mean, within(0.05));
    for (String method :
        List.of("rule=admm", "optimizer=lbfgs", "optimizer=newton-cg", "strategy=dimat")) {
      TrainedNetwork other = model("task=regress layers=none batch=400 " + method, blind, 2);
      assertThat(other.scaling().targets().label(outputs(other, blind)[0], 0))
          .as(method)
          .isCloseTo(mean, within(0.05));
    }
  }

  @Test
  void modelsWithDifferentBinsComputeTheSameFromCommonOnes() {
    List<TrainedNetwork> models =
        List.of(model(SMALL, ROWS, 1), model(SMALL, ToyProblems.clusters(300, 2), 1));
    List<TrainedNetwork> common = Rewritten.alike(models, ToyProblems.config(SMALL));
    assertThat(common.get(0).network())
        .isEqualTo(common.get(1).network())
        .isNotEqualTo(models.get(0).network());
    RowBlock rows = ToyProblems.clusters(50, 3);
    for (int i = 0; i < 2; i++) {
      assertThat(outputs(common.get(i), rows))
          .containsExactly(outputs(models.get(i), rows), within(1e-3));
    }
  }

  @Test
  void pixelsEmbeddingsAndWordsAreNoTables() {
    SplittableRandom random = new SplittableRandom(4);
    assertThat(isTable(64, i -> random.nextGaussian())).isFalse();
    assertThat(isTable(196, i -> random.nextInt(4) > 0 ? 0 : random.nextInt(256))).isFalse();
    assertThat(isTable(784, i -> random.nextDouble() * i)).isFalse();
    assertThat(isTable(1000, i -> random.nextInt(100) > 0 ? 0 : 1 + random.nextInt(2))).isFalse();
    assertThat(isTable(64, i -> random.nextGaussian() * (1 + i))).isTrue();
    assertThat(isTable(400, i -> i < 6 ? random.nextGaussian() : random.nextInt(20) / 19)).isTrue();
    assertThat(isTable(5, i -> random.nextGaussian())).isTrue();
  }

  private static boolean isTable(int width, IntToDoubleFunction feature) {
    Matrix rows = new Matrix(300, width);
    for (int i = 0; i < rows.size(); i++) {
      rows.data[i] = (float) feature.applyAsDouble(i % width);
    }
    return TableDetector.isTable(Rows.of(rows), false);
  }
}
