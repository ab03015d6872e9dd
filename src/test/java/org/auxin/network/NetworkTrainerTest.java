package org.auxin.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.auxin.error.UserException;
import org.auxin.layer.Shape;
import org.auxin.math.Row;
import org.auxin.network.train.FeatureStatistics;
import org.auxin.rounds.History;
import org.auxin.rounds.HoldOut;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NetworkTrainerTest {
  private static final RowBlock ROWS = ToyProblems.clusters(600, 1);

  @ParameterizedTest
  @ValueSource(
      strings = {
        "layers=32,bn,dropout0.2,16,bn",
        "layers=3xres16",
        "layers=conv8,bn,resconv8,avgpool,16 network.image=2x4",
        "layers=32 network.activation=tanh network.loss=hinge adam.rate=0.02",
        "layers=32 network.activation=sigmoid adam.rate=0.05",
        "layers=32 network.activation=cutoff network.loss=squared"
      })
  void learnsWith(String settings) {
    TrainingConfig config = ToyProblems.config(settings + " epochs=20 batch=32");
    assertThat(ToyProblems.accuracy(ToyProblems.model(config, ToyProblems.dealt(ROWS, 2))))
        .isGreaterThan(0.95);
  }

  @Test
  void theToyProblemNeedsHiddenUnits() {
    assertThat(
            ToyProblems.accuracy(
                ToyProblems.model(ToyProblems.config("layers=none"), ToyProblems.dealt(ROWS, 1))))
        .isLessThan(0.7);
  }

  @Test
  void regressesInTheLabelsOwnUnits() {
    double[] targets = Arrays.stream(ROWS.labels()).map(label -> 5e6 + 1e4 * label).toArray();
    RowBlock rows = new RowBlock(ROWS.ids(), ROWS.rows(), targets);
    TrainedNetwork model =
        ToyProblems.model(
            ToyProblems.config("task=regress layers=32,16 batch=32"), ToyProblems.dealt(rows, 2));
    assertThat(model.scaling().targets().mean(0)).isCloseTo(5.01e6, within(1.0));
    assertThat(model.quality(model.score(rows))).isBetween(1.0, 2000.0);
  }

  @Test
  void scalesRareAndConstantFeaturesGently() {
    RowBlock.Builder rows = new RowBlock.Builder(3);
    for (int id = 0; id < 1000; id++) {
      rows.add(id, Row.of(new float[] {id % 2 * 6, id == 0 ? 80 : 0, 5}), 0);
    }
    Runner<Shard> runner = new MemoryRunner<>(ToyProblems.dealt(rows.build(), 11));
    TrainingConfig config = ToyProblems.config("seed=1");
    Scaling scaling =
        FeatureStatistics.take(runner, config, Network.of(config, Shape.flat(3), 2), true)
            .scaling();
    assertThat(scaling.means()).containsExactly(3, 0.08f, 5);
    assertThat(scaling.factors()).containsExactly(1 / 3f, 0.1f, 0);
  }

  @Test
  void stopsEarlyAndKeepsTheRoundThatValidatedBest() {
    // The validation labels are all wrong, so validation gets worse as training succeeds.
    double[] wrong =
        Arrays.stream(ROWS.labels()).map(label -> (label + 1) % ToyProblems.CLASSES).toArray();
    RowBlock validation = new RowBlock(ROWS.ids(), ROWS.rows(), wrong);
    TrainingLoop.Trained<Selected<TrainedNetwork>> trained =
        ToyProblems.train(
            ToyProblems.config("layers=16,bn epochs=50 network.patience=3"),
            new MemoryRunner<>(List.of(new Shard(ROWS, validation))));
    List<Double> accuracies =
        trained.history().rounds().stream()
            .map(round -> round.measures().get("validationAccuracy"))
            .toList();
    int saved = trained.history().summary().get("savedRound").intValue();
    assertThat(accuracies).hasSize(saved + 3).hasSizeLessThan(50);
    TrainedNetwork model = trained.model().model();
    assertThat(model.quality(model.score(validation)))
        .isEqualTo(Collections.max(accuracies))
        .isGreaterThan(accuracies.get(accuracies.size() - 1));
  }

  @Test
  void holdsOutTheSameRowsHoweverTheyArePartitioned() {
    long[] held = HoldOut.of(0.25, 1).validation(ROWS).ids();
    assertThat(held.length).isBetween(120, 180);
    assertThat(
            ToyProblems.dealt(ROWS, 3).stream()
                .flatMapToLong(
                    s -> Arrays.stream(HoldOut.of(0.25, 1).validation(s.training()).ids()))
                .sorted()
                .toArray())
        .isEqualTo(held);
  }

  @Test
  void divergenceKeepsTheLastGoodModel() {
    TrainingConfig config =
        ToyProblems.config(
            "layers=16 optimizer=sgd sgd.rate=5 network.loss=squared schedule.warm-up=1 epochs=100");
    TrainingLoop.Trained<Selected<TrainedNetwork>> trained =
        ToyProblems.train(config, new MemoryRunner<>(ToyProblems.dealt(ROWS, 2)));
    int last = trained.history().rounds().size();
    assertThat(trained.model().divergence())
        .contains(
            "diverged in round " + last, "lower sgd.rate from 5.0", "from round " + (last - 1));
    assertThat(trained.model().model().score(ROWS).number("loss")).isFinite();
  }

  @Test
  void divergenceInTheFirstRoundLeavesNoModel() {
    TrainingConfig config = ToyProblems.config("layers=16 optimizer=sgd sgd.rate=1e6 batch=16");
    assertThatThrownBy(() -> ToyProblems.model(config, ToyProblems.dealt(ROWS, 2)))
        .isInstanceOf(UserException.class)
        .hasMessageContainingAll("diverged in round 1", "no model");
  }

  @Test
  void roundsDivideTheEpochsAndEveryRowIsSeenOnceInEach() {
    History history =
        ToyProblems.train(
                ToyProblems.config("layers=4 epochs=2 rounds=5 batch=7"),
                new MemoryRunner<>(ToyProblems.dealt(ROWS, 9)))
            .history();
    assertThat(history.rounds()).hasSize(5);
    assertThat(history.rounds().stream().mapToDouble(round -> round.measures().get("rows")).sum())
        .isEqualTo(1200);
  }
}
