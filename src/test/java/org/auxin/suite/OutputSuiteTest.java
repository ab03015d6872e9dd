package org.auxin.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.onnxruntime.OrtException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Softmax;
import org.auxin.ml.NetworkModel;
import org.auxin.model.NetworkPredictor;
import org.auxin.model.TableRow;
import org.auxin.sql.SqlSessions;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Every kind of output has the same columns and values through every exit. */
class OutputSuiteTest {
  private static final int ROWS = 200;
  private static final String IDLE_RATE = "1e-9";

  @TempDir Path folder;
  private ModelOutput output;
  private Path file;
  private Path model;
  private List<Row> expected;

  @ParameterizedTest
  @EnumSource
  void everyExitAgrees(ModelOutput kind) throws Exception {
    output = kind;
    file = kind.write(folder.resolve("rows.csv"), ROWS);
    model = folder.resolve("model");
    Object[] small = {
      "--layers",
      "8,4",
      "--epochs",
      30,
      "--rounds",
      2,
      "--partitions",
      1,
      "--checkpoint",
      folder.resolve("saves")
    };
    ModelCase.command(kind.training(file, model, small));
    expected = predicted(model);
    assertThat(
            expected.stream()
                .map(row -> row.getAs(kind.columns.get(kind.columns.size() - 1)))
                .distinct()
                .count())
        .isGreaterThan(1);
    assertThat(Files.readString(Path.of("docs/inputs-and-exits.md"))).contains("| " + kind.title);

    Dataset<Row> text =
        SqlSessions.withExtension().read().option("header", true).csv(file.toString());
    NetworkModel<?> fitted =
        kind.estimator.get().setLayers("8,4").setEpochs(30).setRounds(2).setPartitions(1).fit(text);
    assertSame("a fit in Java", fitted.transform(text).collectAsList());
    fitted.save(folder.resolve("saved").toString());
    assertSame("save and load", predicted(folder.resolve("saved")));
    assertSame("SQL", bySql(text));
    assertPredictorAgrees(text.collectAsList());
    assertOnnxAgrees(text.collectAsList());

    FileUtils.deleteDirectory(folder.resolve("saves/round-000002").toFile());
    List<Object> resuming = kind.training(file, folder.resolve("resumed"), small);
    resuming.add("--resume");
    ModelCase.command(resuming);
    assertSame("resume", predicted(folder.resolve("resumed")));
    assertUnchangedBy("merge", model, model, "--merge", "weights", "--input", file, "--output");
    assertUnchangedBy(
        "split", "--model", model, "--workers", 2, "--set", "split.crossing=1", "--output");
    // Quantiles are calibrated anew wherever rows are held out.
    assertUnchangedBy(
        "train",
        "network",
        "--input",
        file,
        "--continue-from",
        model,
        "--epochs",
        1,
        "--learning-rate",
        IDLE_RATE,
        "--set",
        "network.hold-out=0",
        "--model");
    assertThat(
            CommandRun.ok("evaluate", "--model", model, "--input", file, "--json")
                .json()
                .get("rows")
                .getAsInt())
        .isEqualTo(ROWS);
    CommandRun.ok(
        "encode", "--model", model, "--input", file, "--output", folder.resolve("hidden"));
    CommandRun.ok("knn", "--base", folder.resolve("hidden"), "--output", folder.resolve("near"));
    assertThat(
            kind.estimator
                .get()
                .setLayers("4")
                .setEpochs(1)
                .compare(text, null, "adam,local-sgd")
                .rows()
                .where("validationLoss > 0")
                .count())
        .isEqualTo(2);
  }

  private void assertUnchangedBy(Object... command) {
    Path result = folder.resolve(command[0] + "-result");
    ModelCase.command(Stream.concat(Stream.of(command), Stream.of(result)).toList());
    assertSame(command[0].toString(), predicted(result));
  }

  private List<Row> predicted(Path from) {
    Path result = folder.resolve("predictions.csv");
    CommandRun.ok("predict", "--model", from, "--input", file, "--output", result, "--overwrite");
    return TestSpark.local().read().option("header", true).csv(result.toString()).collectAsList();
  }

  private List<Row> bySql(Dataset<Row> text) {
    String call = "('" + model + "', *)";
    if (output.columns.size() == 1) {
      return text.selectExpr("auxin_predict" + call + " " + output.columns.get(0)).collectAsList();
    }
    return (output.classifies()
            ? text.selectExpr("auxin_predict" + call + " a", "auxin_probability" + call + " b")
                .select("a.*", "b.*")
            : text.selectExpr("auxin_predict" + call + " a").select("a.*"))
        .collectAsList();
  }

  private void assertPredictorAgrees(List<Row> rows) throws IOException {
    NetworkPredictor whole = NetworkPredictor.load(model);
    assertSame(
        "the predictor",
        (place, column) -> {
          TableRow row = new TableRow();
          whole.columns().forEach(name -> row.set(name, rows.get(place).<String>getAs(name)));
          NetworkPredictor own =
              column.contains("_") ? whole.forLabel(column.split("_")[1]) : whole;
          if (column.startsWith("q")) {
            return own.quantiles(row).get(Double.valueOf(column.substring(1)));
          }
          if (column.startsWith("probability")) {
            return shown(own.probabilities(row));
          }
          return output.classifies() ? own.classify(row) : own.regress(row);
        });
  }

  private void assertOnnxAgrees(List<Row> rows) throws OrtException {
    Map<String, Object> outputs = ColumnsExit.run(model, rows);
    assertSame(
        "ONNX",
        (row, column) -> {
          if (!output.classifies()) {
            return ((float[][]) outputs.get(column))[row][0];
          }
          return column.startsWith("prediction")
              ? ((String[]) outputs.get(column.replace("prediction", "label")))[row]
              : shown(
                  DoubleVectors.widened(
                      ((float[][]) outputs.get(column.replace("probability", "probabilities")))
                          [row]));
        });
  }

  /** The one probability that a label among several gets. */
  private static double shown(double[] probabilities) {
    return probabilities[probabilities.length == 2 ? 1 : Softmax.argmax(probabilities)];
  }

  private void assertSame(String exit, List<Row> actual) {
    assertSame(exit, (row, column) -> actual.get(row).getAs(column));
  }

  private void assertSame(String exit, BiFunction<Integer, String, Object> actual) {
    for (int row = 0; row < ROWS; row++) {
      for (String column : output.columns) {
        String wanted = expected.get(row).getAs(column);
        String found = actual.apply(row, column).toString();
        if (output.classifies() && column.startsWith("prediction")) {
          assertThat(found).as(exit + ", " + column).isEqualTo(wanted);
        } else {
          assertThat(Double.parseDouble(found))
              .as(exit + ", " + column)
              .isCloseTo(
                  Double.parseDouble(wanted),
                  within(1e-4 * Math.max(1, Math.abs(Double.parseDouble(wanted)))));
        }
      }
    }
  }
}
