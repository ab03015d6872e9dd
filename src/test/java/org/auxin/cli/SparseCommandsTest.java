package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.TestSpark;
import org.auxin.math.RandomStreams;
import org.auxin.model.NetworkPredictor;
import org.auxin.model.TableRow;
import org.auxin.model.format.Json;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.NetworkOptions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SparseCommandsTest {
  private static final Path STORED = Path.of("src/test/resources/formats/version-3-sparse");

  @TempDir Path folder;

  /** A row's class is told by one of 20 marks. The last row is empty. */
  private Path libsvm(String name, int rows, String last) throws IOException {
    SplittableRandom random = new SplittableRandom(name.hashCode());
    StringBuilder text = new StringBuilder();
    for (int row = 0; row < rows; row++) {
      int mark = random.nextInt(20);
      text.append(
          mark % 2
              + " "
              + (1 + 1000 * mark)
              + ":1 "
              + random.nextInt(100_000, 9_000_000)
              + ":0.2"
              + last
              + "\n");
    }
    return Files.writeString(folder.resolve(name), text + "0\n");
  }

  /**
   * The label is yes if the review is kind, the user is kind and the price is low: two of three.
   */
  private static Path reviews(Path file, int rows) throws IOException {
    SplittableRandom random = new SplittableRandom(rows);
    StringBuilder text = new StringBuilder("user_id,review,price,liked\n");
    for (int row = 0; row < rows; row++) {
      int user = random.nextInt(1500);
      boolean kind = random.nextBoolean();
      double price = random.nextDouble(100);
      String review =
          "we went there on day w"
              + random.nextInt(300)
              + " with w"
              + random.nextInt(300)
              + (kind ? " 很好吃" : " 太难吃");
      int votes =
          (RandomStreams.uniform(1, user) < 0.5 ? 1 : 0) + (kind ? 1 : 0) + (price < 50 ? 1 : 0);
      text.append(
          user + "," + review + "," + (float) price + "," + (votes > 1 ? "yes" : "no") + "\n");
    }
    return Files.writeString(file, text);
  }

  @Test
  void aLinearModelOfMillionsOfColumnsIsSmallAndIgnoresNewFeatures() throws IOException {
    Path model = folder.resolve("m");
    String said =
        CommandRun.progressOf(
            "train",
            "network",
            "--input",
            libsvm("a", 400, ""),
            "--model",
            model,
            "--layers",
            "none");

    assertThat(said).contains("The rows stay sparse: 420 of", "SDCA reached a duality gap");
    assertThat(Files.size(model.resolve("weights.safetensors"))).isLessThan(20_000);
    assertThat(accuracy(model, libsvm("b", 100, " 9500000:1"))).isGreaterThan(0.98);
    NetworkPredictor predictor = NetworkPredictor.load(model);
    assertThat(predictor.classify(new int[] {77, 3000}, new float[] {9, 1})).isEqualTo("1");
    assertThatThrownBy(() -> predictor.classify(new int[] {5, 5}, new float[] {1, 1}))
        .hasMessageContaining("an index twice");
    assertThatThrownBy(() -> predictor.classify(new int[] {50_000_000}, new float[] {1}))
        .hasMessageContaining("at index 50000000");
  }

  @Test
  void sparseVectorsInParquetStaySparseUnderAsync() throws IOException {
    Path table = folder.resolve("rows.parquet");
    TestSpark.local()
        .read()
        .format("libsvm")
        .load(libsvm("a", 400, "").toString())
        .write()
        .parquet(table.toString());
    Path model = folder.resolve("m");

    String said =
        CommandRun.progressOf(
            "train",
            "network",
            "--input",
            table,
            "--model",
            model,
            "--layers",
            "none",
            "--strategy",
            "async",
            "--partitions",
            2,
            "--set",
            "sdca.ridge=1");

    assertThat(said).contains("The rows stay sparse", "staleness");
    assertThat(accuracy(model, table)).isGreaterThan(0.98);
    assertThat(
            CommandRun.of(
                    "train",
                    "network",
                    "--input",
                    table,
                    "--model",
                    folder.resolve("n"),
                    "--layers",
                    "none",
                    "--strategy",
                    "async",
                    "--runner",
                    "stages")
                .err())
        .contains("--strategy async needs peers");
  }

  @Test
  void centringSparseRowsIsRefusedBeforeReading() {
    assertThat(
            CommandRun.refused(
                "train",
                "network",
                "--input",
                folder.resolve("absent"),
                "--model",
                folder.resolve("m"),
                "--set",
                "network.scaling=columns",
                "--set",
                "network.recipe=sparse"))
        .contains("would lose their zeros");
  }

  @Test
  void wordsIdsAndNumbersAllCount() throws IOException {
    Path model = folder.resolve("m");
    Path input = reviews(folder.resolve("train.csv"), 15_000);

    String said =
        CommandRun.progressOf(
            "train", "network", "--input", input, "--label", "liked", "--model", model);

    assertThat(said).containsPattern("user_id +embedding").containsPattern("review +words");
    assertThat(accuracy(model, reviews(folder.resolve("test.csv"), 500)))
        .as("any two columns give 0.75")
        .isGreaterThan(0.9);
    assertThat(new StoredNetwork(ModelFolder.read(model)).model().members()).hasSize(3);
    assertThat(ModelFolder.read(model).settings().get(NetworkOptions.AVERAGE)).isEqualTo(0.99);
  }

  @Test
  void aTableWithWordsIsComparedByTheDefaultMethods() throws IOException {
    Path output = folder.resolve("comparison");
    CommandRun.ok(
        "compare",
        "--input",
        reviews(folder.resolve("train.csv"), 400),
        "--label",
        "liked",
        "--layers",
        4,
        "--epochs",
        1,
        "--partitions",
        2,
        "--output",
        output);
    assertThat(
            Json.object(Files.readString(output.resolve("comparison.json")))
                .getAsJsonArray("methods")
                .asList())
        .hasSize(6)
        .allSatisfy(
            method ->
                assertThat(method.getAsJsonObject().get("status").getAsString())
                    .isEqualToIgnoringCase("ok"));
  }

  /** Each file has marks that the other lacks, and is as wide as its own last index. */
  @Test
  void aMergedModelKnowsTheFeaturesOfBoth() throws IOException {
    List<Object> merge = new ArrayList<>(List.of("merge", "--merge", "average"));
    for (int first : new int[] {2000, 3000}) {
      Path rows =
          Files.write(
              folder.resolve(first + ".libsvm"),
              IntStream.range(0, 40)
                  .mapToObj(row -> row % 2 + " " + (first + row % 2) + ":1")
                  .toList());
      CommandRun.ok(
          "train",
          "network",
          "--input",
          rows,
          "--model",
          folder.resolve("m" + first),
          "--layers",
          "none",
          "--optimizer",
          "lbfgs",
          "--epochs",
          3,
          "--partitions",
          1);
      merge.add(folder.resolve("m" + first));
    }
    merge.addAll(
        List.of("--input", folder.resolve("2000.libsvm"), "--output", folder.resolve("m")));
    CommandRun.ok(merge.toArray());
    NetworkPredictor merged = NetworkPredictor.load(folder.resolve("m"));
    assertThat(
            IntStream.of(1999, 2000, 2999, 3000)
                .mapToObj(index -> merged.classify(new int[] {index}, new float[] {1})))
        .containsExactly("0", "1", "0", "1");
  }

  /** Never write this model again: it holds the hashes of words and ids to what was released. */
  @Test
  void aStoredModelOfWordsAndIdsPredictsAsItDid() throws IOException {
    NetworkPredictor predictor = NetworkPredictor.load(STORED.resolve("model"));
    List<String> rows = Files.readAllLines(STORED.resolve("rows.csv"));
    List<String> expected = Files.readAllLines(STORED.resolve("expected.csv"));

    assertThat(rows).hasSize(21);
    for (int i = 1; i < rows.size(); i++) {
      String[] cells = rows.get(i).split(",", -1);
      TableRow row =
          new TableRow()
              .set("user_id", Long.parseLong(cells[0]))
              .set("review", cells[1])
              .set("price", Double.parseDouble(cells[2]));
      String[] stored = expected.get(i).split(",", -1);
      assertThat(predictor.classify(row)).isEqualTo(stored[1]);
      assertThat(Arrays.stream(predictor.probabilities(row)).max().orElseThrow())
          .isCloseTo(Double.parseDouble(stored[2]), within(1e-3));
    }
  }

  private static double accuracy(Path model, Path input) {
    return CommandRun.ok("evaluate", "--model", model, "--input", input, "--json")
        .json()
        .get("accuracy")
        .getAsDouble();
  }
}
