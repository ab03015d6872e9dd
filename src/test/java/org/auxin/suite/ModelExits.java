package org.auxin.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.commons.io.FileUtils;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.math.Softmax;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkEstimator;
import org.auxin.ml.NetworkMerger;
import org.auxin.ml.NetworkModel;
import org.auxin.ml.NetworkRegressionModel;
import org.auxin.ml.NetworkSplitter;
import org.auxin.model.NetworkPredictor;
import org.auxin.model.TableRow;
import org.auxin.model.format.Json;

/** The routes of the exits. A model from a file takes the commands, and any other takes Java. */
final class ModelExits {
  /** Fine-tuning at this rate reads every row and label, and leaves the weights as they are. */
  private static final double IDLE_RATE = 1e-9;

  private ModelExits() {}

  static double[][] transform(ModelCase trained, ModelWay rows) {
    return transformed(trained, trained.model, rows);
  }

  static double[][] predict(ModelCase trained, ModelWay rows) throws IOException {
    Path output = trained.path("predictions.csv");
    boolean regresses = trained.rows.input.regresses();
    List<Object> words = new ArrayList<>(List.of("predict", "--model", trained.saved));
    words.addAll(List.of("--input", trained.rows.file, "--output", output));
    words.addAll(regresses ? List.of() : List.of("--probabilities"));
    ModelCase.command(words);
    return Files.readAllLines(output).stream()
        .skip(1)
        .map(line -> line.split(","))
        .map(
            cells ->
                withLabel(
                    trained,
                    cells[1],
                    Arrays.stream(cells)
                        .skip(regresses ? 1 : 3)
                        .mapToDouble(Double::parseDouble)
                        .toArray()))
        .toArray(double[][]::new);
  }

  static double[][] sql(ModelCase trained, ModelWay rows) {
    String arguments = "('" + trained.saved + "', *)";
    String values =
        trained.rows.input.regresses()
            ? "array(auxin_predict" + arguments + ")"
            : "map_values(auxin_probability" + arguments + ")";
    return trained
        .rows
        .frame(rows)
        .selectExpr("auxin_predict" + arguments, values)
        .collectAsList()
        .stream()
        .map(
            row ->
                withLabel(
                    trained,
                    row.get(0),
                    row.<Double>getList(1).stream().mapToDouble(v -> v).toArray()))
        .toArray(double[][]::new);
  }

  static double[][] predictor(ModelCase trained, ModelWay rows) throws IOException {
    return trained.predictions(NetworkPredictor.load(trained.saved), rows);
  }

  static double[][] imported(ModelCase trained, ModelWay rows) throws IOException {
    Path file = trained.path("exported.onnx");
    trained.model.toOnnx(file.toString());
    ModelCase.command(List.of("import", "--onnx", file, "--output", trained.path("imported")));
    return trained.predictions(trained.path("imported"));
  }

  /**
   * A comparison saves no model and gives no predictions. So this route checks that its method is
   * judged on the same predictions as when it is trained alone, and under the same recipe. A
   * DataFrame must give the loss that its file gave.
   */
  static double[][] compare(ModelCase trained, ModelWay rows) throws IOException {
    if (rows != ModelWay.FILE) {
      Row own =
          trained
              .estimator()
              .setEpochs(1)
              .compare(trained.rows.frame(rows), null, "backprop")
              .rows()
              .first();
      Path ofFile = trained.path("../" + trained.rows.input + "-FILE/comparison/comparison.json");
      double loss =
          json(ofFile)
              .getAsJsonArray("methods")
              .get(0)
              .getAsJsonObject()
              .get("validationLoss")
              .getAsDouble();
      assertThat(own.<Double>getAs("validationLoss")).isCloseTo(loss, within(1e-4));
      return trained.expected;
    }
    Path output = trained.path("comparison");
    List<Object> words = trained.withData("compare", "--output", output, "--epochs", 1);
    words.addAll(List.of("--methods", "backprop"));
    trained.rows.input.options.forEach(option -> words.addAll(List.of("--set", option)));
    ModelCase.command(words);
    JsonObject method =
        json(output.resolve("comparison.json")).getAsJsonArray("methods").get(0).getAsJsonObject();

    Path alone = trained.path("alone");
    List<Object> again = trained.withData("train", "network", "--model", alone);
    again.addAll(List.of(method.get("flags").getAsString().split(" ")));
    ModelCase.command(again);
    JsonObject compared = method.getAsJsonObject("metrics");
    assertThat(compared.get("assessment"))
        .isEqualTo(json(alone.resolve("metrics.json")).get("assessment"));
    assertThat(trained.load(alone).settings().get("network.recipe"))
        .isEqualTo(trained.model.settings().get("network.recipe"));
    return trained.expected;
  }

  static double[][] onnx(ModelCase trained, ModelWay rows) throws IOException, OrtException {
    Path file = trained.path("model.onnx");
    ModelCase.command(List.of("export", "--model", trained.saved, "--output", file));
    NetworkPredictor predictor = NetworkPredictor.load(trained.saved);
    OrtEnvironment runtime = OrtEnvironment.getEnvironment();
    runtime.setTelemetry(false);
    try (OrtSession session = runtime.createSession(file.toString());
        OrtSession.Result result =
            session.run(
                onnxInputs(trained, predictor, session.getInputNames().contains("features")))) {
      return Arrays.stream((float[][]) result.get(0).getValue())
          .map(row -> IntStream.range(0, row.length).mapToDouble(i -> row[i]).toArray())
          .toArray(double[][]::new);
    }
  }

  private static Map<String, OnnxTensor> onnxInputs(
      ModelCase trained, NetworkPredictor predictor, boolean dense) throws OrtException {
    OrtEnvironment runtime = OrtEnvironment.getEnvironment();
    if (!ModelCase.isTable(predictor)) {
      return Map.of("features", OnnxTensor.createTensor(runtime, trained.rows.vectors()));
    }
    List<TableRow> rows = trained.rows.tableRows(ModelWay.TEXT);
    if (dense) {
      return Map.of(
          "features",
          OnnxTensor.createTensor(
              runtime, rows.stream().map(predictor::encode).toArray(float[][]::new)));
    }
    int longest =
        rows.stream().mapToInt(row -> predictor.encodeValues(row).length).max().orElseThrow();
    long[][] indices =
        rows.stream()
            .map(
                row ->
                    Arrays.copyOf(
                        Arrays.stream(predictor.encodeIndices(row)).asLongStream().toArray(),
                        longest))
            .toArray(long[][]::new);
    float[][] values =
        rows.stream()
            .map(row -> Arrays.copyOf(predictor.encodeValues(row), longest))
            .toArray(float[][]::new);
    return Map.of(
        "indices",
        OnnxTensor.createTensor(runtime, indices),
        "values",
        OnnxTensor.createTensor(runtime, values));
  }

  /** A model that is merged with itself stays what it is. */
  static double[][] merge(ModelCase trained, ModelWay rows) throws IOException {
    Path merged = trained.path("merged");
    if (rows == ModelWay.FILE) {
      ModelCase.command(
          List.of(
              "merge",
              trained.saved,
              trained.saved,
              "--merge",
              "weights",
              "--input",
              trained.rows.file,
              "--output",
              merged));
    } else {
      List<Dataset<Row>> samples = List.of(trained.rows.frame(rows));
      NetworkModel<?> model =
          trained.model instanceof NetworkRegressionModel one
              ? NetworkMerger.merge("weights", List.of(one, one), samples)
              : NetworkMerger.merge(
                  "weights", List.of(classifier(trained), classifier(trained)), samples);
      model.save(merged.toString());
    }
    return trained.predictions(merged);
  }

  /**
   * A model that goes on at an idle rate, and is merged with itself without rows, stays what it is.
   */
  static double[][] round(ModelCase trained, ModelWay rows) throws IOException {
    Path merged = trained.path("round");
    if (rows == ModelWay.FILE) {
      Path next = trained.path("continued");
      ModelCase.command(
          List.of(
              "train",
              "network",
              "--input",
              trained.rows.file,
              "--model",
              next,
              "--continue-from",
              trained.saved,
              "--keep-grams",
              "--partitions",
              1,
              "--epochs",
              1,
              "--learning-rate",
              IDLE_RATE));
      ModelCase.command(List.of("merge", next, next, "--output", merged));
    } else {
      NetworkEstimator<?, ?> estimator =
          trained.estimator().setInitialModel(trained.saved.toString());
      NetworkModel<?> next =
          estimator
              .setKeepGrams(true)
              .setEpochs(1)
              .setLearningRate(IDLE_RATE)
              .fit(trained.rows.frame(rows));
      NetworkModel<?> model =
          next instanceof NetworkClassificationModel one
              ? NetworkMerger.merge("gram", List.of(one, one))
              : NetworkMerger.merge("gram", Collections.nCopies(2, (NetworkRegressionModel) next));
      model.save(merged.toString());
    }
    return trained.predictions(merged);
  }

  /** A split that prunes nothing only puts the units in another order. */
  static double[][] split(ModelCase trained, ModelWay rows) throws IOException {
    Path split = trained.path("split");
    if (rows == ModelWay.FILE) {
      List<Object> words =
          new ArrayList<>(List.of("split", "--model", trained.saved, "--output", split));
      words.addAll(
          List.of("--input", trained.rows.file, "--workers", 2, "--set", "split.crossing=1"));
      words.addAll(List.of("--epochs", 1, "--partitions", 1, "--learning-rate", IDLE_RATE));
      ModelCase.command(words);
    } else {
      NetworkSplitter splitter = new NetworkSplitter(2).setOption("split.crossing", "1");
      splitter.setEpochs(1).setPartitions(1).setLearningRate(IDLE_RATE);
      // The rows come by the other way, so their labels are spelt otherwise than the model's.
      // LIBSVM has no way by text.
      boolean typed = rows == ModelWay.TEXT || trained.rows.input == ModelInput.LIBSVM;
      Dataset<Row> data = trained.rows.frame(typed ? ModelWay.TYPED : ModelWay.TEXT);
      NetworkModel<?> model =
          trained.model instanceof NetworkRegressionModel regression
              ? splitter.split(regression, data)
              : splitter.split(classifier(trained), data);
      model.save(split.toString());
    }
    return trained.predictions(split);
  }

  static double[][] saveAndLoad(ModelCase trained, ModelWay rows) throws IOException {
    Path copy = trained.path("copy");
    trained.load(trained.saved).save(copy.toString());
    return transformed(trained, trained.load(copy), ModelWay.TYPED);
  }

  static double[][] resume(ModelCase trained, ModelWay rows) throws IOException {
    Path last = trained.checkpoints.resolve("round-00000" + ModelCase.EPOCHS);
    assertThat(last).isDirectory();
    FileUtils.deleteDirectory(last.toFile());
    assertThat(trained.checkpoints.resolve("round-000001")).isDirectory();
    trained.train(trained.path("resumed"), true);
    return trained.predictions(trained.path("resumed"));
  }

  private static double[][] transformed(ModelCase trained, NetworkModel<?> model, ModelWay rows) {
    return model.transform(trained.rows.frame(rows)).collectAsList().stream()
        .map(
            row ->
                withLabel(
                    trained,
                    row.getAs("prediction"),
                    trained.rows.input.regresses()
                        ? new double[] {row.<Double>getAs("prediction")}
                        : row.<Vector>getAs("probability").toArray()))
        .toArray(double[][]::new);
  }

  /** Checks that a classifier's prediction is the label of its largest probability. */
  private static double[] withLabel(ModelCase trained, Object prediction, double[] values) {
    if (trained.model instanceof NetworkClassificationModel classifier) {
      assertThat(prediction.toString()).isEqualTo(classifier.labels()[Softmax.argmax(values)]);
    }
    return values;
  }

  private static NetworkClassificationModel classifier(ModelCase trained) {
    return (NetworkClassificationModel) trained.model;
  }

  private static JsonObject json(Path file) throws IOException {
    return Json.object(Files.readString(file));
  }
}
