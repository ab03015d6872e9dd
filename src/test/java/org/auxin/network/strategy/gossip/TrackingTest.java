package org.auxin.network.strategy.gossip;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.Blas;
import org.auxin.math.Decompositions;
import org.auxin.math.Matrix;
import org.auxin.network.ReopeningRunner;
import org.auxin.network.TinyNetwork;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.merge.InputWhitening;
import org.auxin.network.merge.MixingMatrix;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.History;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Gradient tracking, the whitening of its steps, and the AMSGrad form. */
class TrackingTest {
  private static final RowBlock ROWS = ToyProblems.clusters(600, 1);

  /** One class to a shard, in shards of unequal size, and the last shard empty. */
  private static final List<Shard> SKEWED =
      ToyProblems.placed(ROWS, 5, row -> row % 30 == 0 ? 3 : row % 3);

  private static final String TRACKS = "strategy=gossip gossip.track=always gossip.track-budget=1 ";

  /**
   * Full batches of a convex problem, at a constant rate, so that nothing but the fixed point is
   * tested.
   */
  @Test
  void theOptimumOfAllRowsIsItsFixedPointAndNotThatOfAveraging() {
    String convex =
        " layers=none network.loss=squared optimizer=sgd sgd.rate=0.02 sgd.momentum=0 sgd.decay=0.5"
            + " schedule.decay=constant batch=600 epochs=1500";
    float[] optimum = ToyProblems.model(ToyProblems.config("rounds=1" + convex), SKEWED).weights();
    float[] tracked =
        ToyProblems.model(
                ToyProblems.config(TRACKS + "gossip.track-whiten=0 rounds=1" + convex), SKEWED)
            .weights();
    float[] averaged =
        ToyProblems.model(ToyProblems.config("merge=average rounds=100" + convex), SKEWED)
            .weights();
    assertThat(TinyNetwork.gap(tracked, optimum)).isLessThan(1e-3);
    assertThat(TinyNetwork.gap(averaged, optimum)).isGreaterThan(0.05);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "codec=none",
        "codec=dithered",
        "adam.amsgrad=true",
        "precondition=prox",
        "rule=dfa epochs=40",
        "layers=conv6,12 network.image=2x4"
      })
  void everyAgentLearnsAllClassesAndTheCorrectionsSumToZero(String variant) {
    TrainingConfig config =
        ToyProblems.config(TRACKS + "layers=32,16 batch=32 epochs=12 adam.rate=0.005 " + variant);
    MemoryRunner<Shard> runner = new MemoryRunner<>(SKEWED);
    TrainedNetwork model = ToyProblems.train(config, runner).model().model();
    float[] sum = new float[model.weights().length];
    for (int agent = 0; agent < 5; agent++) {
      assertThat(
              ToyProblems.accuracy(
                  new TrainedNetwork(
                      model.network(), model.scaling(), Agent.weights(runner.state(agent)))))
          .isGreaterThan(0.95);
      Blas.axpy(sum.length, 1, runner.state(agent).floats("correction"), 0, sum, 0);
    }
    assertThat(Blas.length(sum.length, sum, 0))
        .isLessThan(1e-3 * Blas.length(sum.length, runner.state(0).floats("correction"), 0));
  }

  @Test
  void allItsStateIsInBundles() {
    TrainingConfig config =
        ToyProblems.config(TRACKS + "layers=8 batch=60 epochs=3 codec=dithered adam.amsgrad=true");
    Runner<Shard> runner = new ReopeningRunner<>(SKEWED);
    NetworkTrainer trainer = ToyProblems.trainer(config, runner);
    trainer.start();
    for (int round = 1; round <= 3; round++) {
      trainer.round(round);
      Bundle saved = trainer.save().copy();
      trainer = ToyProblems.trainer(config, runner);
      trainer.restore(saved);
    }
    assertThat(trainer.finish().model().weights())
        .isEqualTo(ToyProblems.model(config, SKEWED).weights());
  }

  @Test
  void itIsChosenForSkewedShardsAndLongRunsAndSendsATenthOfSync() {
    String run = "layers=64,32 batch=2 epochs=3 strategy=";
    History tracked = history(run + "gossip", SKEWED);
    assertThat(tracked.rounds().get(0).measures()).containsEntry("exchanges", 9.0);
    assertThat(tracked.bytesSent()).isLessThan(history(run + "sync", SKEWED).bytesSent() / 10);
    for (String other :
        List.of(
            "batch=32", "rounds=1", "merge=average", "gossip.track=never", "gossip.skew-from=1")) {
      assertThat(history(run + "gossip layers=4 " + other, SKEWED).rounds().get(0).measures())
          .as(other)
          .doesNotContainKey("exchanges");
    }
    assertThatThrownBy(() -> ToyProblems.config(TRACKS + "start=independent"))
        .hasMessageContaining("shared start");
  }

  @Test
  void whiteningCapsTheEigenvaluesOfAllShardsInputs() {
    TrainingConfig config = ToyProblems.config("layers=9 network.scaling=none");
    TrainedNetwork model =
        ToyProblems.model(ToyProblems.config("layers=9 network.scaling=none epochs=1"), SKEWED);
    TrainingPlan plan =
        TrainingPlan.plan(
            config,
            model.network(),
            model.scaling(),
            SKEWED.stream().mapToLong(shard -> shard.training().count()).toArray());
    float[] basis = InputWhitening.measure(plan, new MemoryRunner<>(SKEWED), 3, 600);
    float[] vector = new float[model.weights().length];
    Matrix map = new Matrix(vector, 0, 9, 9);
    IntStream.range(0, 9).forEach(i -> map.set(i, i, 1));
    new InputWhitening(model.network().blocks(), basis).apply(vector);
    Matrix inputs = new Matrix(600, 9);
    inputs.fill(1);
    IntStream.range(0, 600)
        .forEach(row -> ROWS.rows().copyRow(row, inputs.data, inputs.start(row)));
    Matrix whitened = new Matrix(600, 9);
    Blas.times(1, inputs, map, 0, whitened);
    double[] expected = eigenvalues(inputs);
    double cap = 2 * Arrays.stream(expected).average().orElseThrow();
    assertThat(expected[0]).isGreaterThan(4 * cap);
    expected[0] = cap;
    assertThat(eigenvalues(whitened)).containsExactly(expected, within(1e-4 * cap));
  }

  /** Algorithm 3. Alone an agent's estimate would equal its peak. */
  @ParameterizedTest
  @ValueSource(strings = {"merge=average", "gossip.track=always"})
  void amsgradMixesOnlyItsEstimateWhoseMeanStaysThatOfThePeaks(String form) {
    MemoryRunner<Shard> runner = new MemoryRunner<>(SKEWED.subList(0, 3));
    ToyProblems.train(
        ToyProblems.config("strategy=gossip layers=8 batch=32 epochs=4 adam.amsgrad=true " + form),
        runner);
    float[] meanPeak = new float[Agent.weights(runner.state(0)).length];
    for (int agent = 0; agent < 3; agent++) {
      Blas.axpy(
          meanPeak.length,
          1f / 3,
          runner.state(agent).floats("descent/link1/peak"),
          0,
          meanPeak,
          0);
    }
    Bundle first = runner.state(0).part("descent/link1");
    assertThat(TinyNetwork.gap(first.floats("estimate"), meanPeak)).isLessThan(1e-5);
    for (String own : List.of("mean", "meanSquare", "peak")) {
      assertThat(TinyNetwork.gap(first.floats(own), runner.state(1).floats("descent/link1/" + own)))
          .as(own)
          .isGreaterThan(0.1);
    }
  }

  @Test
  void theSpectralGapsAreThoseOfTheClosedForms() {
    for (int agents : new int[] {3, 5, 20}) {
      assertThat(MixingMatrix.named("ring", agents).spectralGap())
          .isCloseTo((2 - 2 * Math.cos(2 * Math.PI / agents)) / 3, within(1e-6));
    }
  }

  private static double[] eigenvalues(Matrix rows) {
    Matrix gram = new Matrix(rows.columns, rows.columns);
    Blas.transposedTimes(1, rows, rows, 0, gram);
    return Decompositions.ofSymmetric(gram.toDoubles(), gram.rows).values();
  }

  private static History history(String settings, List<Shard> shards) {
    return ToyProblems.train(ToyProblems.config(settings), new MemoryRunner<>(shards)).history();
  }
}
