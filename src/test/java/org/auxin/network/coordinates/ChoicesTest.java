package org.auxin.network.coordinates;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.network.MethodAxis;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.rounds.RowBlock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the two rules accept, and what they refuse. */
class ChoicesTest {
  @Test
  void macAndTheRingChooseEachOther() {
    assertThat(ToyProblems.config("rule=mac").name(MethodAxis.STRATEGY)).isEqualTo("ring");
    assertThat(ToyProblems.config("strategy=ring").name(MethodAxis.RULE)).isEqualTo("mac");
  }

  @ParameterizedTest
  @CsvSource({
    "rule=mac strategy=sync, only under --strategy ring",
    "rule=backprop strategy=ring, --strategy ring needs",
    "rule=admm strategy=local-sgd, only under --strategy sync",
    "rule=admm optimizer=sgd, no use for --optimizer",
    "rule=admm codec=qcs, no codec but dithered",
    "rule=mac codec=dithered, no use for --codec",
    "rule=admm adam.rate=0.5, no use for adam.rate",
    "rule=mac schedule.decay=linear, no use for schedule.decay",
    "rule=admm network.activation=tanh, relu or cutoff",
    "rule=mac layers=conv8, only dense layers",
    "rule=admm layers=5000, up to 4096 units"
  })
  void whatARuleWouldIgnoreIsRefused(String settings, String reason) {
    assertThatThrownBy(() -> ToyProblems.config(settings))
        .isInstanceOf(UserException.class)
        .hasMessageContaining(reason);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "rule=admm network.activation=cutoff",
        "rule=admm network.loss=squared",
        "rule=admm network.loss=hinge",
        "rule=mac network.activation=tanh",
        "rule=mac network.loss=squared",
        "rule=mac network.loss=hinge"
      })
  void otherUnitsAndLossesLearnWithTheirDefaults(String settings) {
    TrainedNetwork model =
        ToyProblems.model(
            ToyProblems.config(settings + " layers=32,16"),
            ToyProblems.dealt(ToyProblems.clusters(300, 1), 2));
    assertThat(ToyProblems.accuracy(model)).isGreaterThan(0.9);
  }

  @ParameterizedTest
  @ValueSource(strings = {"admm", "mac"})
  void bothRegress(String rule) {
    RowBlock points = ToyProblems.clusters(300, 1);
    RowBlock.Builder rows = new RowBlock.Builder(ToyProblems.WIDTH);
    IntStream.range(0, points.count())
        .forEach(row -> rows.add(row, points.rows().row(row), 100 * points.labels()[row]));
    RowBlock block = rows.build();
    TrainedNetwork model =
        ToyProblems.model(
            ToyProblems.config("task=regress layers=32,16 rule=" + rule),
            ToyProblems.dealt(block, 2));
    // The labels' own deviation is 82.
    assertThat(model.quality(model.score(block))).isLessThan(30);
  }
}
