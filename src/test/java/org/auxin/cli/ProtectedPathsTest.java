package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.auxin.TestSpark;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** No command replaces what it reads, however the two paths are spelt. */
class ProtectedPathsTest {
  @TempDir static Path folder;

  @BeforeAll
  static void layOutFiles() throws IOException {
    Path fixtures = Path.of("src/test/resources/formats/b37963e");
    for (String name : new String[] {"regression", "hash", "covariance", "index", "codes"}) {
      FileUtils.copyDirectory(
          fixtures.resolve(name + "/stored").toFile(), folder.resolve(name).toFile());
    }
    FileUtils.copyDirectory(fixtures.resolve("graph").toFile(), folder.resolve("graph").toFile());
    Files.createDirectories(folder.resolve("data/day=1"));
    Files.copy(fixtures.resolve("table.csv"), folder.resolve("data/day=1/table.csv"));
    Files.copy(fixtures.resolve("vectors.csv"), folder.resolve("vectors.csv"));
    Files.writeString(folder.resolve("job.csv"), "# A job file may have any name.\n");
    Files.createSymbolicLink(folder.resolve("link.csv"), folder.resolve("vectors.csv"));
    Files.createSymbolicLink(folder.resolve("linked"), folder.resolve("data"));
    Files.createSymbolicLink(
        Files.createDirectory(folder.resolve("links")).resolve("part.csv"),
        folder.resolve("vectors.csv"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "predict --model @regression --input @data --output @regression",
        "predict --model @regression/ --input @data --output @data/../regression",
        "predict --model @covariance --input @vectors.csv --output @covariance/edges.csv",
        "predict --model @regression --input @data --output @data/day=1/table.csv",
        "predict --model @regression --input @data/*/t*.csv --output @data/day=1/table.csv",
        "predict --model @regression --input @linked --output @data/day=1/table.csv",
        "predict --model @regression --input @data --output @linked/day=1/table.csv",
        "predict --model @regression --input @data --config @job.csv --output @job.csv",
        "predict --model @graph/stored --input @graph --output @graph/nodes.csv",
        "encode --model @hash --input @link.csv --output @vectors.csv",
        "search --model @hash --base @codes --queries @vectors.csv --output @codes",
        "knn --base @index --queries @links --output @vectors.csv",
        "knn --base @index --output @index",
        "dedup --input @codes/part-* --within 1 --output @codes",
        "index --input @codes --output @codes",
        "merge @hash @regression --input @data --output @regression",
        "split --model @regression --workers 2 --output @regression",
        "compare --input @data --validation @codes --output @codes",
        "train network --input @codes --model @codes",
        "train hash --input @vectors.csv --continue-from @hash --model @hash",
      })
  void anOutputThatIsReadIsRefusedWithOrWithoutOverwrite(String command) throws IOException {
    Map<Path, Integer> before = contents();
    for (String flag : new String[] {"", " --overwrite"}) {
      assertThat(CommandRun.refused(words(command + flag)))
          .contains("both read and written")
          .doesNotContain("--overwrite");
    }
    assertThat(contents()).isEqualTo(before);
  }

  @Test
  void theFilesOfATableInTheCatalogueAreKept() {
    TestSpark.local()
        .read()
        .parquet(folder.resolve("codes").toString())
        .createOrReplaceTempView("protected_codes");
    assertThat(
            CommandRun.refused(
                words("dedup --input protected_codes --within 1 --output @codes --overwrite")))
        .contains("both read and written");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "export --model @regression --output @regression/model.onnx",
        "predict --model @graph/stored --input @graph --output @graph/predicted.csv"
      })
  void anOutputBesideWhatIsReadMayBeReplaced(String command) throws IOException {
    Object[] words = words(command);
    Path output = Files.writeString((Path) words[words.length - 1], "old");
    CommandRun.ok(words(command + " --overwrite"));
    assertThat(Files.size(output)).isGreaterThan(100);
    Files.delete(output);
  }

  private static Object[] words(String command) {
    return Arrays.stream(command.split(" ", -1))
        .map(word -> word.startsWith("@") ? folder.resolve(word.substring(1)) : word)
        .toArray();
  }

  private static Map<Path, Integer> contents() throws IOException {
    Map<Path, Integer> hashes = new TreeMap<>();
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        hashes.put(file, Arrays.hashCode(Files.readAllBytes(file)));
      }
    }
    return hashes;
  }
}
