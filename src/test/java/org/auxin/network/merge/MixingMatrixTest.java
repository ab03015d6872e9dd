package org.auxin.network.merge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MixingMatrixTest {
  @ParameterizedTest
  @CsvSource({
    "ring,1,0",
    "ring,2,1",
    "ring,5,2",
    "complete,6,5",
    "torus,12,4",
    "torus,6,3",
    "torus,7,2"
  })
  void namedTopologiesPassTheChecksOfAUsersMatrix(String name, int agents, int degree) {
    MixingMatrix mixing = MixingMatrix.named(name, agents);
    String text =
        IntStream.range(0, agents)
            .mapToObj(agent -> Arrays.toString(mixing.shares(agent)).replaceAll("[\\[\\]]", ""))
            .collect(Collectors.joining("\n"));
    MixingMatrix parsed =
        MixingMatrix.parse(MixingMatrix.parse(text, "m", agents).text(), "m", agents);
    for (int agent = 0; agent < agents; agent++) {
      assertThat(mixing.neighbours(agent)).hasSize(degree);
      assertThat(parsed.shares(agent)).containsExactly(mixing.shares(agent), within(1e-12));
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "0.75,0.25\r\n0.25,0.75\r\n\r\n",
        "# two\n3/4 1/4\n1/4\t3/4",
        "0,75;0,25\n0,25;0,75",
        "\"0.75\",\t\"0.25\"\r2.5e-1, .75"
      })
  void readsAMatrixHoweverItWasWritten(String text) {
    assertThat(MixingMatrix.parse(text, "m", 2).shares(1)).containsExactly(0.25, 0.75);
  }

  @ParameterizedTest
  @CsvSource({
    "'', 2, holds no mixing matrix",
    "a b|1 0, 2, row 1: 'a' is not a share",
    "1.5 -0.5|-0.5 1.5, 2, is not a share",
    ".5 .5|1, 2, must be square",
    ".5 .5|.5 .5, 3, --partitions 2",
    ".5 .5 0|0 .5 .5|.5 0 .5, 3, not symmetric",
    ".5 .4|.4 .5, 2, row 1 sums to 0.9",
    "1 0|0 1, 2, not connected",
    "0 1|1 0, 2, swap their networks"
  })
  void refusesWhatWouldNotMix(String rows, int agents, String cause) {
    assertThatThrownBy(() -> MixingMatrix.parse(rows.replace('|', '\n'), "m.csv", agents))
        .isInstanceOf(UserException.class)
        .hasMessageStartingWith("m.csv")
        .hasMessageContaining(cause);
  }
}
