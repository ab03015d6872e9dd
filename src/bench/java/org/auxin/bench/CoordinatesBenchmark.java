package org.auxin.bench;

import java.io.IOException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.auxin.input.Inputs;
import org.auxin.input.ReadOptions;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;

/**
 * The rules {@code admm} and {@code mac} on MNIST, each beside backprop on the same layers, with
 * default settings. The arguments name the rules.
 */
public final class CoordinatesBenchmark {
  private CoordinatesBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Dataset<Row> train = read("train");
    Dataset<Row> test = read("t10k");
    Bench.runAll(
        arguments,
        new String[] {"admm", "mac"},
        rule -> {
          String layers =
              switch (rule) {
                case "admm" -> "500,600";
                case "mac" -> "256,128";
                default -> throw Bench.unknown(rule);
              };
          // Whichever ran first would otherwise pay for warming up Spark and the compiler.
          new NetworkClassifier().setLayers(layers).setEpochs(1).fit(train);
          double theirs = seconds("backprop", layers, train, test);
          double ours = seconds(rule, layers, train, test);
          Bench.print("Time, %s over backprop: %.1f", rule, ours / theirs);
        });
  }

  private static double seconds(String rule, String layers, Dataset<Row> train, Dataset<Row> test) {
    NetworkClassificationModel model =
        new NetworkClassifier().setRule(rule).setLayers(layers).fit(train);
    double accuracy =
        model
            .transform(test)
            .selectExpr("avg(int(double(label) = double(prediction)))")
            .first()
            .getDouble(0);
    double seconds = Bench.metric(model, "trainSeconds");
    Bench.print(
        "%s, layers %s: accuracy %.4f in %.1f s, %.0f epochs, %.0f MB sent",
        rule,
        layers,
        accuracy,
        seconds,
        Bench.metric(model, "epochs"),
        Bench.metric(model, "bytesSent") / 1e6);
    return seconds;
  }

  private static Dataset<Row> read(String part) throws IOException {
    return Inputs.read(
        TestSpark.local(),
        SharedData.path("mnist/" + part + "-images-idx3-ubyte.gz").toString(),
        ReadOptions.defaults().labels(ReadOptions.LabelUse.REQUIRED));
  }
}
