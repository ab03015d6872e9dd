package org.auxin.bench;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.auxin.input.Inputs;
import org.auxin.input.ReadOptions;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;

/**
 * Strategies that merge, on Fashion-MNIST. The parts are {@code resist} (its time, bytes and
 * accuracy beside local SGD's, with four workers on two cores), {@code resist-peers} (the same with
 * a task slot for each worker) and {@code merges} (DIMAT's four merges on equal and unequal
 * shards).
 */
public final class MergeBenchmark {
  private MergeBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Bench.runAll(
        arguments,
        new String[] {"resist", "resist-peers"},
        name -> {
          switch (name) {
            case "resist" -> resist(name, TestSpark.local());
            case "resist-peers" -> resist(name, TestSpark.session("local[4]", Map.of()));
            case "merges" -> merges(TestSpark.local());
            default -> throw Bench.unknown(name);
          }
        });
  }

  private static void resist(String part, SparkSession spark) {
    Dataset<Row> train = read(spark, "train");
    List<String> strategies = List.of("local-sgd", "resist");
    Function<String, NetworkClassifier> classifier =
        strategy ->
            new NetworkClassifier().setLayers("16xres64").setPartitions(4).setStrategy(strategy);
    // Otherwise the first to run would pay for compiling what both use.
    strategies.forEach(strategy -> classifier.apply(strategy).setEpochs(2).fit(train));
    List<NetworkClassificationModel> models =
        strategies.stream().map(s -> classifier.apply(s).fit(train)).toList();
    for (int i = 0; i < models.size(); i++) {
      describe(part + ", " + strategies.get(i), models.get(i), spark);
    }
    Bench.print(
        "%s, ResIST over local SGD: %.2f of the time, %.2f of the bytes",
        part,
        Bench.metric(models.get(1), "trainSeconds") / Bench.metric(models.get(0), "trainSeconds"),
        Bench.metric(models.get(1), "bytesSent") / Bench.metric(models.get(0), "bytesSent"));
  }

  private static void merges(SparkSession spark) {
    for (String shards : List.of("iid", "by-label")) {
      for (String merge : List.of("gram", "activations", "weights", "average")) {
        NetworkClassifier classifier =
            new NetworkClassifier().setPartitions(5).setShards(shards).setMerge(merge);
        describe(shards + ", " + merge, classifier.fit(read(spark, "train")), spark);
      }
    }
  }

  private static void describe(String name, NetworkClassificationModel model, SparkSession spark) {
    double accuracy =
        model
            .transform(read(spark, "t10k"))
            .selectExpr("avg(int(double(label) = double(prediction)))")
            .first()
            .getDouble(0);
    Bench.print(
        "%s: %.4f in %.1f s, %.0f MB",
        name,
        accuracy,
        Bench.metric(model, "trainSeconds"),
        Bench.metric(model, "bytesSent") / 1e6);
  }

  private static Dataset<Row> read(SparkSession spark, String part) {
    return Inputs.read(
        spark,
        SharedData.path("fashion-mnist/" + part + "-images-idx3-ubyte.gz").toString(),
        ReadOptions.defaults().labels(ReadOptions.LabelUse.REQUIRED));
  }
}
