package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.auxin.cli.CommandRun;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each plan runs some dozens of jobs, which is too many for the unit tests. */
@Tag("cluster")
class PlansTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"network, NETWORK, --input", "graph, GRAPH, --input", "knn, HASH, --base"})
  void aCommandIsTimedAndNothingIsWritten(String command, ModelKind kind, String flag) {
    Path input = kind.input(folder);
    String output = command.equals("knn") ? "--output" : "--model";
    assertThat(CommandRun.ok("plan", command, flag, input, output, folder.resolve("out")).out())
        .containsPattern("(?m)^1 +\\S+ s +1.00 ")
        .containsPattern("(?m)^1024 ")
        .contains("Predicted best: ")
        .doesNotContain("NaN", "Infinity");
    assertThat(folder.toFile().list()).containsExactly(input.getFileName().toString());
  }
}
