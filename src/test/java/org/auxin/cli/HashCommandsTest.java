package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.auxin.hashing.Vectors;
import org.auxin.model.format.Json;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HashCommandsTest {
  @TempDir static Path folder;
  private static Path base;
  private static Path queries;
  private static Path model;

  @BeforeAll
  static void train() throws IOException {
    base = Vectors.generated(0, 600, 10).writeFvecs(folder.resolve("base.fvecs"));
    queries = Vectors.generated(600, 12, 10).writeFvecs(folder.resolve("queries.fvecs"));
    model = folder.resolve("model");
    Path job =
        Files.writeString(
            folder.resolve("job.conf"),
            "\uFEFF# A job\r\nbits = 32\r\ninit = pca\r\nparmac.epochs = 1\r\n");
    CommandRun.ok(
        "train",
        "hash",
        "--bits",
        16,
        "--config",
        job,
        "--input",
        base,
        "--model",
        model,
        "--rounds",
        2,
        "--validation",
        queries);
  }

  @Test
  void theFolderRecordsSettingsAndMetrics() throws IOException {
    JsonObject metrics = Json.object(Files.readString(model.resolve("metrics.json")));
    assertThat(metrics.get("blas").getAsString()).contains("OpenBLAS");
    assertThat(metrics.get("trainSeconds").getAsDouble()).isPositive();
    assertThat(metrics.get("bytesSent").getAsLong()).isPositive();
    assertThat(metrics.getAsJsonArray("rounds").get(1).getAsJsonObject().keySet())
        .contains("seconds", "objective");
    assertThat(CommandRun.ok("inspect", "--model", model).out())
        .containsPattern("bits +16")
        .containsPattern("parmac.epochs +1")
        .containsPattern("encoder.weight +16 x 10");
  }

  @Test
  void vectorsAndBothFormsOfCodesGiveOneResult() throws IOException {
    List<String> expected = search(base);
    assertThat(expected).hasSize(1 + 12 * 5).startsWith("query,rank,id,distance");
    assertThat(expected.get(1)).startsWith("0,1,");
    assertThat(expected.get(60)).startsWith("11,5,");
    for (String name : List.of("codes", "codes.csv")) {
      CommandRun.ok("encode", "--model", model, "--input", base, "--output", folder.resolve(name));
      assertThat(search(folder.resolve(name))).isEqualTo(expected);
    }
    assertThat(Files.readAllLines(folder.resolve("codes.csv")).get(600)).matches("599,[0-9a-f]{4}");
    assertThat(
            CommandRun.refused(
                "search",
                "--model",
                model,
                "--base",
                folder.resolve("codes"),
                "--queries",
                queries,
                "--rerank",
                200,
                "--output",
                folder.resolve("never.csv")))
        .contains("only codes");
    assertThat(folder.resolve("never.csv")).doesNotExist();
  }

  @Test
  void evaluationAgreesWithGivenTruthAndWithCountingByHand() throws IOException {
    List<String> exact = search(base, "--rerank", 600);
    List<String> found = search(base);
    StringBuilder truth = new StringBuilder();
    int hits = 0;
    for (String line : exact.subList(1, exact.size())) {
      String[] cells = line.split(",");
      truth.append(cells[2]).append(cells[1].equals("5") ? "\n" : ",");
      hits +=
          found.stream().anyMatch(other -> other.matches(cells[0] + ",\\d+," + cells[2] + ",.*"))
              ? 1
              : 0;
    }
    Path truthFile = Files.writeString(folder.resolve("truth.csv"), truth);
    JsonObject computed =
        CommandRun.ok(
                "evaluate",
                "--model",
                model,
                "--input",
                base,
                "--queries",
                queries,
                "--k",
                5,
                "--json")
            .json();
    assertThat(computed.get("precision").getAsDouble()).isEqualTo(hits / 60.0).isBetween(0.1, 0.99);
    assertThat(
            CommandRun.ok(
                    "evaluate",
                    "--model",
                    model,
                    "--input",
                    base,
                    "--queries",
                    queries,
                    "--k",
                    5,
                    "--truth",
                    truthFile,
                    "--json")
                .json())
        .isEqualTo(computed);
    assertThat(
            CommandRun.refused(
                "evaluate",
                "--model",
                model,
                "--input",
                base,
                "--queries",
                queries,
                "--truth",
                truthFile))
        .contains("--k 5");
  }

  @Test
  void namedRowsStayTextInASpreadsheet() throws IOException {
    List<String> lines = new ArrayList<>(List.of("name,a,b,c,d,e,f,g,h,i,j"));
    String[] names = {"=1+1", "\"b, c\"", "plain"};
    for (int i = 0; i < names.length; i++) {
      lines.add(
          names[i]
              + ","
              + Arrays.toString(Vectors.generated(i, 1, 10).rows()[0]).replaceAll("[\\[\\] ]", ""));
    }
    Path table = Files.write(folder.resolve("named.csv"), lines);
    assertThat(search(table, "--id", "name", "--rerank", 5).subList(1, 4))
        .anyMatch(line -> line.contains(",'=1+1,"))
        .anyMatch(line -> line.contains(",\"b, c\","));
  }

  @Test
  void trainingContinuesFromASavedModel() throws IOException {
    Path next = folder.resolve("next");
    CommandRun.ok(
        "train",
        "hash",
        "--input",
        queries,
        "--model",
        next,
        "--continue-from",
        model,
        "--rounds",
        1,
        "--partitions",
        1);
    assertThat(Json.object(Files.readString(next.resolve("model.json"))).get("bits").getAsInt())
        .isEqualTo(16);
    assertThat(
            CommandRun.refused(
                "train",
                "hash",
                "--input",
                base,
                "--model",
                folder.resolve("x"),
                "--continue-from",
                model,
                "--bits",
                32))
        .contains("has 16");
  }

  @Test
  void mistakesGetOneLine() throws IOException {
    Path out = folder.resolve("unused");
    assertThat(CommandRun.refused("train", "hash", "--input", base, "--model", out, "--bits", 264))
        .contains("from 8 to 256");
    assertThat(CommandRun.refused("train", "hash", "--input", base, "--model", out, "--bit", 8))
        .contains("Did you mean --bits?");
    assertThat(
            CommandRun.refused(
                "train", "hash", "--input", base, "--model", out, "--set", "rbf.centres=5"))
        .contains("not an option of the chosen");
    assertThat(
            CommandRun.refused(
                "train", "hash", "--input", base, "--model", out, "--codes", "optimised"))
        .contains("Did you mean optimized?");
    assertThat(
            CommandRun.refused(
                "train", "hash", "--input", folder.resolve("none.fvecs"), "--model", out))
        .contains("none.fvecs");
    assertThat(CommandRun.refused("train", "hash", "--input", base, "--model", model))
        .contains("--overwrite");
    assertThat(CommandRun.refused("inspect", "--model", folder)).contains("not a model folder");
    Path narrow = Vectors.generated(0, 3, 9).writeFvecs(folder.resolve("narrow.fvecs"));
    assertThat(CommandRun.refused("encode", "--model", model, "--input", narrow, "--output", out))
        .contains("narrow.fvecs has 9 features");
    assertThat(out).doesNotExist();
  }

  @Test
  void doctorNamesTheLibrary() {
    assertThat(CommandRun.ok("doctor").out()).containsPattern("driver .* 1 +\\d+\\.\\d +OpenBLAS");
  }

  private static List<String> search(Path stored, Object... more) throws IOException {
    Path output = folder.resolve("found.csv");
    List<Object> arguments =
        new ArrayList<>(
            List.of(
                "search",
                "--model",
                model,
                "--base",
                stored,
                "--queries",
                queries,
                "--k",
                5,
                "--output",
                output,
                "--overwrite"));
    arguments.addAll(List.of(more));
    CommandRun.ok(arguments.toArray());
    return Files.readAllLines(output);
  }
}
