package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.io.FileUtils;
import org.auxin.cli.CommandRun;
import org.auxin.model.format.Json;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Models, codes and checkpoints as release f45a6be stored them. Never write these again. */
class StoredFormatsTest {
  private static final Path FIXTURES = Path.of("src/test/resources/formats/version-1");
  private static final int ROWS = 120;

  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource(names = {"HASH", "NETWORK", "GRAPH"})
  void theModelOpensAndTheCheckpointResumes(ModelKind kind) throws IOException {
    Path fixture = folder.resolve("fixture");
    FileUtils.copyDirectory(FIXTURES.resolve(kind.command()).toFile(), fixture.toFile());
    Path input = kind.inputIn(fixture);
    assertGivesTheExpected(kind, fixture, "model");

    CommandRun.ok(
        kind.train(
            input,
            fixture.resolve("resumed"),
            "--checkpoint",
            fixture.resolve("checkpoints"),
            "--resume"));
    assertThat(firstRound(fixture, "resumed"))
        .as("the stored rounds are not trained again")
        .isEqualTo(firstRound(fixture, "model"));
    assertGivesTheExpected(kind, fixture, "resumed");
  }

  /** That release wrote no list of files into a folder of codes. */
  @Test
  void storedCodesGiveTheNeighboursOfTheirVectors() throws IOException {
    Path hash = FIXTURES.resolve("hash");
    for (String base : List.of("codes", "vectors.fvecs")) {
      CommandRun.ok(
          "search",
          "--model",
          hash.resolve("model"),
          "--base",
          hash.resolve(base),
          "--queries",
          hash.resolve("vectors.fvecs"),
          "--output",
          folder.resolve(base + ".csv"));
    }
    assertThat(Files.readAllLines(folder.resolve("codes.csv")))
        .hasSizeGreaterThan(ROWS)
        .isEqualTo(Files.readAllLines(folder.resolve("vectors.fvecs.csv")));
  }

  /** Codes and labels must match; a confidence may differ by another machine's rounding. */
  private static void assertGivesTheExpected(ModelKind kind, Path fixture, String model)
      throws IOException {
    Path output = fixture.resolve(model + ".csv");
    CommandRun.ok(kind.apply(fixture.resolve(model), kind.inputIn(fixture), output));
    List<String> expected = Files.readAllLines(fixture.resolve("expected.csv"));
    List<String> found = Files.readAllLines(output);
    assertThat(found).hasSize(1 + ROWS).startsWith(expected.get(0));
    for (int row = 1; row <= ROWS; row++) {
      String[] cells = found.get(row).split(",");
      String[] stored = expected.get(row).split(",");
      assertThat(cells).startsWith(stored[0], stored[1]);
      for (int i = 2; i < stored.length; i++) {
        assertThat(Double.parseDouble(cells[i]))
            .isCloseTo(Double.parseDouble(stored[i]), within(1e-3));
      }
    }
  }

  /** It includes the round's time, which no second run would repeat. */
  private static String firstRound(Path fixture, String model) throws IOException {
    return Json.object(Files.readString(fixture.resolve(model + "/metrics.json")))
        .getAsJsonArray("rounds")
        .get(0)
        .toString();
  }
}
