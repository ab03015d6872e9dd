package org.auxin.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;
import org.auxin.input.Pictures;
import org.auxin.layer.Sequential;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Softmax;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkRegressionModel;
import org.auxin.ml.NetworkRegressor;
import org.auxin.model.NetworkPredictor;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredNetwork;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A ResNet is trained on a folder, exported, imported, and put to other uses. */
class ImageCommandsTest {
  private static final String LAYERS = "conv4,bn,block4,block6s2,gap";
  private static final Path FIXTURE = Path.of("src/test/resources/formats/version-5");

  @TempDir static Path folder;
  private static Path pictures;
  private static Path others;
  private static Path imported;

  @BeforeAll
  static void trainAndImport() throws IOException {
    pictures = folder.resolve("pictures");
    others = folder.resolve("others");
    imported = folder.resolve("imported");
    Pictures.write(pictures, 60, 8, Pictures.CLASSES);
    Pictures.write(others, 40, 12, List.of("1", "5"));
    CommandRun.ok(training(folder.resolve("own"), "--checkpoint", folder.resolve("checkpoints")));
    CommandRun.ok(
        "export", "--model", folder.resolve("own"), "--output", folder.resolve("own.onnx"));
    CommandRun.ok("import", "--onnx", folder.resolve("own.onnx"), "--output", imported);
  }

  @Test
  void anAugmentedRunResumesToTheBitAndOnlyWithItsAugmentation() throws IOException {
    Path checkpoints = folder.resolve("checkpoints");
    FileUtils.deleteDirectory(checkpoints.resolve("round-000002").toFile());
    Path resumed = folder.resolve("resumed");
    assertThat(
            CommandRun.refused(
                training(resumed, "--checkpoint", checkpoints, "--resume", "--augment", "flip")))
        .contains("augment");
    CommandRun.ok(training(resumed, "--checkpoint", checkpoints, "--resume"));
    assertThat(weights(resumed)).isEqualTo(weights(folder.resolve("own")));
    assertThat(Files.readString(resumed.resolve("model.json"))).contains("\"formatVersion\": 5");
  }

  @Test
  void theImportPredictsAndItsEmbeddingsFindPicturesOfTheSameClass() throws IOException {
    assertThat(measure(imported, pictures, "accuracy")).isGreaterThan(0.9);
    for (String name : List.of("embeddings.csv", "embeddings")) {
      Path near = folder.resolve(name + "-near.csv");
      CommandRun.ok(
          "encode", "--model", imported, "--input", pictures, "--output", folder.resolve(name));
      CommandRun.ok("knn", "--base", folder.resolve(name), "--k", 1, "--output", near);
      List<String[]> pairs =
          Files.readAllLines(near).stream().skip(1).map(line -> line.split("[,/]")).toList();
      assertThat(pairs)
          .hasSize(60)
          .filteredOn(pair -> pair[0].equals(pair[3]))
          .hasSizeGreaterThan(54);
    }
    assertThat(Files.readString(folder.resolve("embeddings.csv")))
        .startsWith("id,embedding\nblue/8-100.png,\"[");
  }

  @Test
  void aSearchOfThePixelsKnowsEachFilesFolder() throws IOException {
    Path near = folder.resolve("unlike.csv");
    CommandRun.ok("knn", "--base", pictures, "--k", 1, "--different", "label", "--output", near);
    assertThat(Files.readAllLines(near).stream().skip(1).map(line -> line.split("[,/]")))
        .hasSize(60)
        .noneMatch(pair -> pair[0].equals(pair[3]));
  }

  @Test
  void stridedLayersAreSplitAfterAnAugmentedRun() throws IOException {
    Path whole = folder.resolve("strided");
    Path split = folder.resolve("split");
    CommandRun.ok(training(whole, "--layers", "conv4s2,poolk3s1p1,conv4k2,gap"));
    CommandRun.ok(
        "split",
        "--model",
        whole,
        "--workers",
        2,
        "--output",
        split,
        "--input",
        pictures,
        "--epochs",
        1,
        "--learning-rate",
        1e-9,
        "--set",
        "split.crossing=1");
    CommandRun.ok(
        "predict",
        "--model",
        split,
        "--input",
        pictures,
        "--peers",
        "--output",
        folder.resolve("peers.csv"));
    NetworkPredictor predictor = NetworkPredictor.load(whole);
    double[] shares =
        predictor.probabilities(
            predictor.encodeImage(Files.readAllBytes(pictures.resolve("blue/8-100.png"))));
    assertThat(
            Double.parseDouble(
                Files.readAllLines(folder.resolve("peers.csv")).get(1).split(",")[2]))
        .isCloseTo(shares[Softmax.argmax(shares)], within(1e-4));
  }

  /**
   * The rows pass through the frozen layers once in the first two cases, and at every step in the
   * rest.
   */
  @ParameterizedTest
  @CsvSource({
    "auto, none, sync, 3",
    "2, none, sync, 2",
    "all, flip, local-sgd, 3",
    "1, crop, ddg, 1",
    "none, none, sync, 0"
  })
  void aNewHeadLearnsOtherClassesAndFrozenLayersKeepTheirBits(
      String freeze, String augment, String strategy, int blocks) throws IOException {
    Path tuned = folder.resolve("tuned-" + freeze);
    String said =
        CommandRun.progressOf(
            "train",
            "network",
            "--input",
            others,
            "--model",
            tuned,
            "--continue-from",
            imported,
            "--set",
            "network.freeze=" + freeze,
            "--augment",
            augment,
            "--strategy",
            strategy,
            "--batch",
            8,
            "--epochs",
            12,
            "--rounds",
            1);
    assertThat(said).contains("with a new output layer for 2 classes");
    assertThat(said.contains("learning rate is only")).isEqualTo(blocks < 3);
    assertThat(NetworkPredictor.load(tuned).labels()).containsExactly("1", "5");
    assertThat(measure(tuned, others, "accuracy")).isGreaterThan(0.9);
    Sequential chain = new StoredNetwork(ModelFolder.read(imported)).model().network().blocks();
    assertThat(Arrays.mismatch(weights(tuned), weights(imported)))
        .isBetween(chain.offset(blocks), chain.offset(blocks) + 20);
  }

  @Test
  void aClassifierBecomesARegressionInJavaFromSparksImages() throws IOException {
    SparkSession spark = TestSpark.local();
    Dataset<Row> rows =
        spark
            .read()
            .format("image")
            .load(others + "/*")
            .selectExpr("image", "double(regexp_extract(image.origin, '/(.)/[^/]*$', 1)) label");
    Path start = folder.resolve("from-java");
    NetworkClassificationModel.fromOnnx(folder.resolve("own.onnx").toString())
        .save(start.toString());
    NetworkRegressionModel model =
        new NetworkRegressor()
            .setInitialModel(start.toString())
            .setLearningRate(0.05)
            .setEpochs(100)
            .setRounds(1)
            .fit(rows);
    assertThat(model.evaluate(rows).measures().get("rmse")).isLessThan(0.8);
    Row first = model.setEmbeddingCol("embedding").transform(rows).first();
    NetworkPredictor predictor = NetworkPredictor.load(imported);
    byte[] file = Files.readAllBytes(Path.of(URI.create(first.getStruct(0).getString(0))));
    assertThat(DoubleVectors.rounded(first.<Vector>getAs("embedding").toArray()))
        .hasSize(6)
        .containsExactly(predictor.embed(predictor.encodeImage(file)), within(1e-5f));
  }

  @Test
  void whatCannotWorkIsRefused() {
    Path model = folder.resolve("refused");
    assertThat(CommandRun.refused(training(model, "--set", "network.freeze=1")))
        .contains("--continue-from");
    assertThat(CommandRun.refused(training(model, "--augment", "rotate"))).contains("crop, flip");
    assertThat(
            CommandRun.refused(
                "train",
                "network",
                "--input",
                others,
                "--model",
                model,
                "--continue-from",
                imported,
                "--set",
                "network.freeze=4"))
        .contains("only 3 hidden layers");
    assertThat(CommandRun.refused("split", "--model", imported, "--workers", 2, "--output", model))
        .contains("cannot be split");
    assertThat(
            CommandRun.refused(
                "import", "--onnx", folder.resolve("absent.onnx"), "--output", model))
        .contains("absent.onnx cannot be read");
    assertThat(model).doesNotExist();
  }

  /** Never write the fixture again. */
  @Test
  void aStoredModelOfVersion5GivesWhatItGave() throws IOException {
    NetworkPredictor predictor = NetworkPredictor.load(FIXTURE.resolve("model"));
    float[] pixels =
        predictor.encodeImage(Files.readAllBytes(Path.of("src/test/resources/images/noise.png")));
    double[] expected =
        Files.readAllLines(FIXTURE.resolve("expected.csv")).stream()
            .skip(1)
            .flatMap(line -> Stream.of(line.split(",")).skip(3))
            .mapToDouble(Double::parseDouble)
            .toArray();
    assertThat(predictor.probabilities(pixels)).containsExactly(expected, within(1e-4));
  }

  private static Object[] training(Path model, Object... more) {
    return Stream.concat(
            Stream.of(
                "train",
                "network",
                "--input",
                pictures,
                "--model",
                model,
                "--layers",
                LAYERS,
                "--augment",
                "crop,flip",
                "--batch",
                10,
                "--epochs",
                12,
                "--rounds",
                2),
            Stream.of(more))
        .toArray();
  }

  private static double measure(Path model, Path input, String name) {
    return CommandRun.ok("evaluate", "--model", model, "--input", input, "--json")
        .json()
        .get(name)
        .getAsDouble();
  }

  private static float[] weights(Path model) throws IOException {
    return new StoredNetwork(ModelFolder.read(model)).model().weights();
  }
}
