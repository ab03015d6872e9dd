package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.hashing.Vectors;
import org.auxin.math.Blas;
import org.auxin.model.HashEncoder;
import org.auxin.model.format.Json;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What all kinds of codes share: metrics, outliers, the training sample and whole folders. */
class CodeKindsTest {
  private static final Vectors BASE = Vectors.generated(0, 1000, 12);
  private static final Vectors QUERIES = Vectors.generated(1000, 20, 12);

  @TempDir Path folder;
  private Path base;
  private Path queries;
  private Path model;

  @BeforeEach
  void write() throws IOException {
    base = BASE.writeFvecs(folder.resolve("base.fvecs"));
    queries = QUERIES.writeFvecs(folder.resolve("queries.fvecs"));
    model = folder.resolve("model");
  }

  private Object[] train(Path input, String flags) {
    return words("train hash --bits 32 --rounds 2 --overwrite " + flags, "--input", input);
  }

  private Object[] search(Path stored, String flags) {
    Path found = folder.resolve("found.csv");
    return words(
        "search --k 5 --overwrite " + flags,
        "--base",
        stored,
        "--queries",
        queries,
        "--output",
        found);
  }

  private Object[] words(String flags, Object... more) {
    return Stream.of(flags.split(" "), new Object[] {"--model", model}, more)
        .flatMap(Arrays::stream)
        .toArray();
  }

  private List<String[]> found(Object[] search) throws IOException {
    CommandRun.ok(search);
    return Files.readAllLines(folder.resolve("found.csv")).stream()
        .skip(1)
        .map(line -> line.split(",", -1))
        .toList();
  }

  private JsonObject stored(String file) throws IOException {
    return Json.object(Files.readString(model.resolve(file)));
  }

  private static double dot(float[] a, float[] b) {
    return IntStream.range(0, a.length).mapToDouble(i -> (double) a[i] * b[i]).sum();
  }

  private static double exact(String metric, float[] q, float[] x) {
    return switch (metric) {
      case "l2" -> Vectors.squaredDistance(q, x);
      case "dot" -> -dot(q, x);
      default -> 1 - dot(q, x) / Math.sqrt(dot(q, q) * dot(x, x));
    };
  }

  /** Under cosine a code stands for a unit vector, though it does not decode to quite one. */
  private static double estimated(String metric, float[] q, float[] decoded) {
    return metric.equals("cosine")
        ? (1 + dot(decoded, decoded)) / 2 - dot(q, decoded) / Math.sqrt(dot(q, q))
        : exact(metric, q, decoded);
  }

  @ParameterizedTest
  @CsvSource({"additive,l2", "additive,cosine", "additive,dot", "optimized,dot", "hashed,cosine"})
  void searchesRankByTheModelsMetric(String codes, String metric) throws IOException {
    CommandRun.ok(train(base, "--codes " + codes + " --metric " + metric));
    assertThat(stored("model.json").get("formatVersion").getAsInt()).isEqualTo(2);
    HashEncoder plain = HashEncoder.load(model);
    float[][] decoded =
        Arrays.stream(plain.encode(BASE.rows())).map(plain::decode).toArray(float[][]::new);
    Path encoded = folder.resolve("codes");
    CommandRun.ok(words("encode", "--input", base, "--output", encoded));
    assertNearest(found(search(encoded, "")), decoded, (q, x) -> estimated(metric, q, x), 2e-3);
    assertNearest(
        found(search(base, "--rerank 1000")), BASE.rows(), (q, x) -> exact(metric, q, x), 1e-9);

    JsonObject measures =
        CommandRun.ok(words("evaluate --json --k 20", "--input", base, "--queries", queries))
            .json();
    assertThat(measures.get("precision").getAsDouble()).isGreaterThan(0.5);
    assertThat(measures.has("hammingPrecision")).isEqualTo(codes.equals("hashed"));
    assertThat(model.resolve("report.html"))
        .content()
        .contains("rows retrieved")
        .doesNotContain("NaN");
    if (!codes.equals("hashed")) {
      assertThat(CommandRun.refused(search(base, "--rank hamming"))).contains("--rank asymmetric");
    }
  }

  /** Each row found is as far as it says, and as far as the row that belongs at its rank. */
  private static void assertNearest(
      List<String[]> found,
      float[][] rows,
      ToDoubleBiFunction<float[], float[]> distance,
      double error) {
    assertThat(found).hasSize(5 * QUERIES.rows().length);
    for (String[] cells : found) {
      float[] query = QUERIES.rows()[Integer.parseInt(cells[0])];
      double[] all =
          Arrays.stream(rows).mapToDouble(row -> distance.applyAsDouble(query, row)).toArray();
      double own = all[Integer.parseInt(cells[2])];
      Arrays.sort(all);
      double slack = error * (all[all.length / 2] - all[0]);
      assertThat(Double.parseDouble(cells[3]))
          .isCloseTo(own, within(slack))
          .isCloseTo(all[Integer.parseInt(cells[1]) - 1], within(slack));
    }
  }

  @Test
  void whatACodeCannotHonourIsRefused() throws IOException {
    assertThat(CommandRun.refused(train(base, "--metric dot"))).contains("--codes additive");
    assertThat(CommandRun.refused(train(base, "--codes additive --bits 36")))
        .contains("multiple of 8");
    assertThat(CommandRun.refused(train(base, "--codes additive --init pca"))).contains("--init");
    float[][] rows = BASE.rows().clone();
    rows[41] = new float[12];
    Path zero = new Vectors(rows).writeFvecs(folder.resolve("zero.fvecs"));
    assertThat(CommandRun.refused(train(zero, "--metric cosine"))).contains("Row 41 is all zeros");
  }

  @Test
  void additiveCodesResumeToTheSameWeightsAndContinue() throws IOException {
    Path saves = folder.resolve("saves");
    String flags = "--codes additive --bits 72 --rounds 3 --checkpoint " + saves;
    Path few = Vectors.generated(0, 99, 12).writeFvecs(folder.resolve("few.fvecs"));
    CommandRun.ok(train(few, flags));
    byte[] weights = Files.readAllBytes(model.resolve("weights.safetensors"));
    Files.move(saves.resolve("round-000003"), folder.resolve("lost"));
    assertThat(CommandRun.progressOf(train(few, flags + " --resume --runner peers")))
        .contains("Resuming after round 2");
    assertThat(stored("metrics.json").get("bestRound").getAsInt()).isEqualTo(3);
    assertThat(model.resolve("weights.safetensors")).hasBinaryContent(weights);

    Path first = Files.move(model, folder.resolve("first"));
    CommandRun.ok(train(base, "--bits 72 --continue-from " + first));
    assertThat(stored("metrics.json").get("asymmetricPrecision").getAsDouble())
        .isGreaterThan(stored("metrics.json").get("startAsymmetricPrecision").getAsDouble());
  }

  @ParameterizedTest
  @ValueSource(strings = {"hashed", "optimized", "additive"})
  void aFewHugeRowsDoNotRuinTheCodes(String codes) throws IOException {
    Object[] evaluate = words("evaluate --json --k 20", "--input", base, "--queries", queries);
    assertThat(CommandRun.progressOf(train(base, "--codes " + codes))).doesNotContain("left out");
    double clean = CommandRun.ok(evaluate).json().get("precision").getAsDouble();
    float[][] rows = BASE.rows().clone();
    for (int i = 1; i <= 3; i++) {
      rows[100 * i] = rows[100 * i].clone();
      Blas.scale(12, (float) Math.pow(1000, i), rows[100 * i], 0);
    }
    new Vectors(rows).writeFvecs(base);
    assertThat(CommandRun.progressOf(train(base, "--codes " + codes)))
        .contains("left out 3 of the rows");
    assertThat(CommandRun.ok(evaluate).json().get("precision").getAsDouble())
        .isGreaterThan(0.9 * clean);
  }

  @Test
  void rowsThatDifferFromAnIdenticalMajorityAreNoOutliers() throws IOException {
    float[][] rows = BASE.rows().clone();
    Arrays.fill(rows, 30, rows.length, rows[30]);
    assertThat(CommandRun.progressOf(train(new Vectors(rows).writeFvecs(base), "")))
        .doesNotContain("left out");
  }

  @Test
  void aLargeInputIsSampledAloud() throws IOException {
    assertThat(CommandRun.progressOf(train(base, "--set hash.rows=300")))
        .contains("random sample of about 300 of the 1,000 rows");
    assertThat(stored("metrics.json").get("rows").getAsInt()).isBetween(250, 350);
    assertThat(stored("model.json").get("formatVersion").getAsInt()).isOne();
  }

  @Test
  void aHalfRenamedFolderOfCodesIsRefused() throws IOException {
    CommandRun.ok(train(base, ""));
    Path halves = Files.createDirectory(folder.resolve("halves"));
    Files.copy(base, halves.resolve("a.fvecs"));
    Files.copy(queries, halves.resolve("b.fvecs"));
    Path codes = folder.resolve("codes");
    CommandRun.ok(words("encode", "--input", halves, "--output", codes));
    Path marker = codes.resolve("_AUXIN");
    try (Stream<Path> files = Files.list(codes)) {
      Files.delete(
          files
              .filter(file -> file.getFileName().toString().startsWith("part-00001"))
              .findFirst()
              .orElseThrow());
    }
    assertThat(CommandRun.refused(search(codes, ""))).contains("not whole", "part-00001");
    Files.delete(marker);

    assertThat(CommandRun.refused(search(codes, ""))).contains("not whole", "_AUXIN");
    Files.createFile(marker);
    assertThat(found(search(codes, ""))).as("the first release's marker is empty").hasSize(100);
  }
}
