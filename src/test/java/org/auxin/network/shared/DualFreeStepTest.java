package org.auxin.network.shared;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.error.DivergenceException;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Batches;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Huo's step itself. {@link SdcaTest} has its closed form, and its sum of rows times duals. */
class DualFreeStepTest {
  private static final int WIDTH = ToyProblems.WIDTH;
  private static final RowBlock ROWS = SdcaTest.regression();
  private static final String RIDGE =
      "task=regress layers=none optimizer=sdca sdca.step=dual-free sdca.ridge=5 ";

  /**
   * Each update takes all rows of a partition, so their order is no matter, and all read the same
   * weights.
   */
  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void followsTheThesisRecursion(int partitions) {
    double eta = 0.002;
    TrainedNetwork model =
        ToyProblems.model(
            ToyProblems.config(RIDGE + "batch=240 epochs=3 sdca.eta=" + eta),
            ToyProblems.dealt(ROWS, partitions));
    Batch all = batch(ROWS, model);
    double[] weights = new double[WIDTH + 1];
    double[] duals = new double[ROWS.count()];
    for (int update = 0; update < 3; update++) {
      double[] read = weights.clone();
      for (int row = 0; row < duals.length; row++) {
        double kappa = miss(all, row, read) + duals[row];
        duals[row] -= eta * 5 * kappa;
        for (int j = 0; j <= WIDTH; j++) {
          weights[j] -= eta * kappa * input(all, row, j);
        }
      }
    }
    assertThat(doubles(model)).containsExactly(weights, within(1e-5));
  }

  @Test
  void theDualsTendToMinusTheGradientsAtTheOptimum() {
    List<Shard> shards = ToyProblems.dealt(ROWS, 3);
    MemoryRunner<Shard> runner = new MemoryRunner<>(shards);
    TrainedNetwork model =
        ToyProblems.train(
                ToyProblems.config(
                    RIDGE + "batch=12 sdca.eta=0.01 strategy=async async.delays=0,1,3"),
                runner)
            .model()
            .model();
    for (int partition = 0; partition < 3; partition++) {
      Batch own = batch(shards.get(partition).training(), model);
      float[] duals = runner.state(partition).part("solver").floats("duals");
      assertThat(duals).hasSize(80);
      for (int row = 0; row < duals.length; row++) {
        assertThat((double) duals[row]).isCloseTo(-miss(own, row, doubles(model)), within(1e-4));
      }
    }
  }

  @Test
  void theDefaultStepIsTheThesisBound() {
    TrainingLoop.Trained<Selected<TrainedNetwork>> trained =
        train(RIDGE + "batch=12 epochs=2", ROWS, 3);
    Batch all = batch(ROWS, trained.model().model());
    double longest =
        IntStream.range(0, ROWS.count())
            .mapToDouble(
                row ->
                    IntStream.rangeClosed(0, WIDTH)
                        .mapToDouble(j -> Math.pow(input(all, row, j), 2))
                        .sum())
            .max()
            .orElseThrow();
    assertThat(trained.history().rounds().get(1).measures().get("eta"))
        .isCloseTo(1 / (4 * 4 * longest * 2 * 2 + 5 + 2 * longest), withinPercentage(0.01));
  }

  @Test
  void aRestoredRunKeepsItsStep() {
    TrainingConfig config = ToyProblems.config(RIDGE + "batch=12 epochs=2");
    MemoryRunner<Shard> runner = new MemoryRunner<>(ToyProblems.dealt(ROWS, 3));
    NetworkTrainer first = ToyProblems.trainer(config, runner);
    first.start();
    first.round(1);
    NetworkTrainer second = ToyProblems.trainer(config, runner);
    second.restore(first.save().copy());
    assertThat(second.round(2))
        .isEqualTo(
            train(RIDGE + "batch=12 epochs=2", ROWS, 3).history().rounds().get(1).measures());
  }

  @ParameterizedTest
  @ValueSource(strings = {"softmax", "hinge"})
  void classifiersReachTheOptimumOfTheExactStep(String loss) {
    RowBlock rows = ToyProblems.clusters(200, 1);
    String run = "layers=none optimizer=sdca sdca.ridge=5 sdca.gap=1e-8 network.loss=" + loss;
    assertThat(train(run + " sdca.step=dual-free", rows, 1).model().model().weights())
        .containsExactly(train(run, rows, 1).model().model().weights(), within(1e-3f));
  }

  @Test
  void aStepThatDoesNotFitIsRefused() {
    assertThatThrownBy(() -> train(RIDGE + "sdca.eta=0.3", ROWS, 1))
        .hasMessageContaining("at most 0.2");
    assertThatThrownBy(() -> ToyProblems.config("layers=none optimizer=sdca sdca.eta=0.1"))
        .hasMessageContaining("sdca.step=dual-free");
    assertThatThrownBy(() -> train(RIDGE + "sdca.eta=0.2 batch=240", ROWS, 1))
        .isInstanceOf(DivergenceException.class)
        .hasMessageContaining("sdca.eta");
  }

  private static TrainingLoop.Trained<Selected<TrainedNetwork>> train(
      String settings, RowBlock rows, int partitions) {
    return ToyProblems.train(
        ToyProblems.config(settings), new MemoryRunner<>(ToyProblems.dealt(rows, partitions)));
  }

  private static Batch batch(RowBlock rows, TrainedNetwork model) {
    return new Batches(rows, model.scaling()).of(IntStream.range(0, rows.count()).toArray(), 0);
  }

  private static double input(Batch batch, int row, int column) {
    return column < WIDTH ? batch.inputs().get(row, column) : 1;
  }

  private static double miss(Batch batch, int row, double[] weights) {
    return IntStream.rangeClosed(0, WIDTH).mapToDouble(j -> weights[j] * input(batch, row, j)).sum()
        - batch.targets()[row];
  }

  private static double[] doubles(TrainedNetwork model) {
    return new Matrix(model.weights(), 0, 1, WIDTH + 1).toDoubles();
  }
}
