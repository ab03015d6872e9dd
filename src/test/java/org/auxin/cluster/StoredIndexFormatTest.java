package org.auxin.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.io.FileUtils;
import org.auxin.cli.CommandRun;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Indexes that earlier releases wrote must open, answer and take appends. Each fixture was built
 * from first.csv, with second.csv appended; {@code codes} has {@code --bytes 4}. That of version 2
 * has vectors beside such codes, groups of cells and a tuning. In that of version 3, a further row
 * was upserted and then deleted.
 */
class StoredIndexFormatTest {
  private static final Path VERSION_1 = Path.of("src/test/resources/formats/index-version-1");

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"vectors", "codes", "../index-version-2", "../index-version-3"})
  void theIndexAnswersAndGrows(String kind) throws IOException {
    Path index = folder.resolve("index");
    FileUtils.copyDirectory(VERSION_1.resolve(kind).toFile(), index.toFile());
    Path added =
        Files.write(folder.resolve("third.csv"), List.of("id,x,y,z,w", "new,500,500,500,500"));
    assertThat(CommandRun.ok("index", "--input", added, "--output", index, "--append").out())
        .contains("201 rows");

    Path found = folder.resolve("found.csv");
    CommandRun.ok(
        "knn",
        "--base",
        index,
        "--queries",
        VERSION_1.resolve("second.csv"),
        "--k",
        1,
        "--output",
        found);
    assertThat(Files.readAllLines(found).stream().skip(1).map(line -> line.split(",", -1)))
        .hasSize(20)
        .allMatch(cells -> cells[0].equals(cells[2]));
  }
}
