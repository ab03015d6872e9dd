package org.auxin.network.coordinates;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.network.Catalogue;
import org.auxin.network.Toy;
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
    assertThat(Toy.recipe("rule=mac").name(Catalogue.STRATEGIES)).isEqualTo("ring");
    assertThat(Toy.recipe("strategy=ring").name(Catalogue.RULES)).isEqualTo("mac");
  }

  @ParameterizedTest
  @CsvSource({
    "rule=mac strategy=sync, only under --strategy ring",
    "rule=backprop strategy=ring, --strategy ring needs",
    "rule=admm strategy=local-sgd, only under --strategy sync",
    "rule=admm optimizer=sgd, no use for --optimizer",
    "rule=admm adam.rate=0.5, no use for adam.rate",
    "rule=mac schedule.decay=linear, no use for schedule.decay",
    "rule=admm network.activation=tanh, relu or cutoff",
    "rule=mac layers=conv8, only dense layers",
    "rule=admm layers=5000, up to 4096 units"
  })
  void whatARuleWouldIgnoreIsRefused(String settings, String reason) {
    assertThatThrownBy(() -> Toy.recipe(settings))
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
        Toy.model(Toy.recipe(settings + " layers=32,16"), Toy.dealt(Toy.clusters(300, 1), 2));
    assertThat(Toy.accuracy(model)).isGreaterThan(0.9);
  }

  @ParameterizedTest
  @ValueSource(strings = {"admm", "mac"})
  void bothRegress(String rule) {
    RowBlock points = Toy.clusters(300, 1);
    RowBlock.Builder rows = new RowBlock.Builder(Toy.WIDTH);
    IntStream.range(0, points.count())
        .forEach(row -> rows.add(row, points.rows().row(row), 100 * points.labels()[row]));
    RowBlock block = rows.build();
    TrainedNetwork model =
        Toy.model(Toy.recipe("task=regress layers=32,16 rule=" + rule), Toy.dealt(block, 2));
    // The labels' own deviation is 82.
    assertThat(model.quality(model.score(block))).isLessThan(30);
  }
}
