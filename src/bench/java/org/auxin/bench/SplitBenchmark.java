package org.auxin.bench;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.network.SplitPrediction;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;
import org.auxin.ml.NetworkSplitter;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.model.format.StoredSplit;
import org.auxin.network.split.SplitInference;
import org.auxin.rounds.Progress;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;

/**
 * RePurpose on Fashion-MNIST with four workers. Each argument is a part:
 *
 * <ul>
 *   <li>{@code pruned}: the accuracy of pruning alone, with and without reassignment
 *   <li>{@code tuned}: the same after fine-tuning
 *   <li>{@code slow}: predicting on four hosts of the test bed, at 100 Mbit/s and 2 ms
 * </ul>
 */
public final class SplitBenchmark {
  private static final int WORKERS = 4;
  private static final String ON_TESTBED = "on-testbed";
  private static final String FOLDER = "target/split-benchmark/";

  private SplitBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    if (List.of(arguments).equals(List.of(ON_TESTBED))) {
      timeOnTestbed();
      return;
    }
    Dataset<Row> training = read(TestSpark.local(), "train").cache();
    Dataset<Row> test = read(TestSpark.local(), "t10k").cache();
    NetworkClassificationModel model = new NetworkClassifier().setPartitions(1).fit(training);
    Bench.print("The whole network: %.2f%%", accuracy(model, test));
    Bench.runAll(
        arguments,
        new String[] {"pruned", "tuned"},
        part -> {
          switch (part) {
            case "pruned" -> {
              for (String share : List.of("0.3", "0.009")) {
                compare(
                    "share " + share,
                    splitter -> splitter.setOption("split.crossing", share).split(model),
                    test);
              }
            }
            case "tuned" -> {
              compare("1 epoch", splitter -> splitter.setEpochs(1).split(model, training), test);
              compare("default", splitter -> splitter.split(model, training), test);
              compare("share 0.001", splitter -> fewer(splitter).split(model, training), test);
            }
            case "slow" -> {
              splitter()
                  .setOption("split.crossing", "1")
                  .split(model)
                  .write()
                  .overwrite()
                  .save(FOLDER + "unpruned");
              splitter().split(model, training).write().overwrite().save(FOLDER + "split");
              fewer(splitter()).split(model, training).write().overwrite().save(FOLDER + "fewer");
              startTestbed();
            }
            default -> throw Bench.unknown(part);
          }
        });
  }

  private static NetworkSplitter splitter() {
    return new NetworkSplitter(WORKERS).setPartitions(1);
  }

  private static NetworkSplitter fewer(NetworkSplitter splitter) {
    return splitter.setOption("split.crossing", "0.001");
  }

  private static void compare(
      String name, Function<NetworkSplitter, NetworkClassificationModel> how, Dataset<Row> test) {
    for (String reassign : List.of("true", "false")) {
      NetworkClassificationModel split =
          how.apply(splitter().setOption("split.reassign", reassign));
      Bench.print(
          "%s, split.reassign=%s: %.2f%%, %.0f of %.0f crossing weights left, %.0f activations a"
              + " row",
          name,
          reassign,
          accuracy(split, test),
          Bench.metric(split, "crossingWeightsLeft"),
          Bench.metric(split, "crossingWeights"),
          Bench.metric(split, "activationsSent"));
    }
  }

  private static void startTestbed() throws IOException, InterruptedException {
    ProcessBuilder builder =
        new ProcessBuilder(
                Testbed.SCRIPT,
                "--hosts",
                String.valueOf(WORKERS),
                "--mbit",
                "100",
                "--delay",
                "2",
                "java",
                "-Xmx1g",
                "-XX:+UseSerialGC",
                "@conf/java-options",
                "-Dlog4j2.configurationFile=conf/log4j2.properties",
                "-Dauxin.data=" + System.getProperty("auxin.data"),
                "-cp",
                System.getProperty("java.class.path"),
                SplitBenchmark.class.getName(),
                ON_TESTBED)
            .inheritIO();
    builder.environment().put("HOSTS", String.valueOf(WORKERS));
    builder.environment().putIfAbsent("AUXIN_LOG", "target/split-benchmark.log");
    if (builder.start().waitFor() != 0) {
      throw new IllegalStateException("the part slow failed");
    }
  }

  private static void timeOnTestbed() throws IOException, InterruptedException {
    SparkSession spark = Testbed.session(Map.of());
    try {
      Dataset<Row> test = read(spark, "t10k").repartition(WORKERS).cache();
      test.count();
      FeatureColumn features = FeatureColumn.of(test.schema(), Columns.FEATURES);
      for (String name : List.of("unpruned", "split", "fewer")) {
        StoredModel stored = ModelFolder.read(Path.of(FOLDER + name));
        StoredNetwork network = new StoredNetwork(stored);
        SplitInference inference = new SplitInference(network.model(), StoredSplit.in(stored));
        List<SplitPrediction> runs = new ArrayList<>();
        double whole =
            Bench.warmSeconds(
                3,
                () ->
                    runs.add(
                        SplitPrediction.of(
                            inference,
                            RowBlocks.read(test, features, network.features()),
                            network.labels().names().size(),
                            Progress.SILENT)));
        Bench.print(
            "%s, on peers: %.2f s and %.1f MB; %.2f s with dealing out the inputs",
            name,
            Bench.warm(runs.stream().mapToDouble(SplitPrediction::seconds)),
            runs.get(0).bytesSent() / 1e6,
            whole);
      }
      NetworkClassificationModel model = NetworkClassificationModel.load(FOLDER + "split");
      Bench.print(
          "The whole model on each host's own rows: %.2f s",
          Bench.warmSeconds(3, () -> accuracy(model, test)));
    } finally {
      spark.stop();
    }
  }

  private static double accuracy(NetworkClassificationModel model, Dataset<Row> test) {
    return 100
        * model.transform(test).selectExpr("avg(double(prediction = label))").first().getDouble(0);
  }

  private static Dataset<Row> read(SparkSession spark, String set) {
    return Inputs.read(
        spark,
        SharedData.path("fashion-mnist/" + set + "-images-idx3-ubyte.gz").toString(),
        ReadOptions.defaults().labels(ReadOptions.LabelUse.REQUIRED));
  }
}
