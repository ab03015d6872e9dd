package org.auxin.bench;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.auxin.input.Inputs;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkClassifier;

/**
 * Strategies that merge, on Fashion-MNIST. The parts are {@code resist} (its time, bytes and
 * accuracy beside local SGD's, with four workers on two cores), {@code resist-peers} (the same with
 * a task slot for each worker), {@code merges} (the four merges on equal and unequal shards),
 * {@code skew} (gradient tracking beside its baselines, on MNIST too), {@code skew-variants} and
 * {@code paper} (DIMAT's pre-trained agents).
 */
public final class MergeBenchmark {
  private static final String FASHION = "fashion-mnist";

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
            case "skew" -> skew(TestSpark.session("local[5]", Map.of()));
            case "skew-variants" -> skewVariants(TestSpark.session("local[5]", Map.of()));
            case "paper" -> paper();
            default -> throw Bench.unknown(name);
          }
        });
  }

  private static void resist(String part, SparkSession spark) {
    Dataset<Row> train = read(spark, FASHION, "train");
    List<String> strategies = List.of("local-sgd", "resist");
    Function<String, NetworkClassifier> classifier =
        strategy ->
            new NetworkClassifier().setLayers("16xres64").setPartitions(4).setStrategy(strategy);
    // Otherwise the first to run would pay for compiling what both use.
    strategies.forEach(strategy -> classifier.apply(strategy).setEpochs(2).fit(train));
    List<NetworkClassificationModel> models =
        strategies.stream().map(s -> classifier.apply(s).fit(train)).toList();
    for (int i = 0; i < models.size(); i++) {
      describe(part + ", " + strategies.get(i), models.get(i), FASHION, spark);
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
            new NetworkClassifier()
                .setPartitions(5)
                .setShards(shards)
                .setStrategy("dimat")
                .setMerge(merge)
                .setOption("dimat.track", "never");
        describe(
            shards + ", " + merge, classifier.fit(read(spark, FASHION, "train")), FASHION, spark);
      }
    }
  }

  /** Peers give the same bits and bytes as stages, and are faster at many exchanges. */
  private static void skew(SparkSession spark) {
    for (String set : List.of(FASHION, "mnist")) {
      Dataset<Row> train = read(spark, set, "train");
      for (String shards : List.of("by-label", "dirichlet")) {
        BiConsumer<String, NetworkClassifier> run =
            (name, classifier) ->
                describe(
                    set + ", " + shards + ", " + name,
                    classifier.setShards(shards).fit(train),
                    set,
                    spark);
        run.accept("tracking", agents());
        run.accept(
            "linear", agents().setLayers("none").setRounds(1).setOption("gossip.track", "never"));
        run.accept("averaging", agents().setMerge("average"));
        run.accept(
            "averaging at equal bytes",
            agents()
                .setMerge("average")
                .setEpochs(10)
                .setRounds(273)
                .setOption("gossip.moments", "own"));
        run.accept("gram", agents().setOption("gossip.track", "never"));
      }
    }
  }

  private static void skewVariants(SparkSession spark) {
    Dataset<Row> train = read(spark, FASHION, "train");
    BiConsumer<String, NetworkClassifier> run =
        (name, classifier) -> describe(name, classifier.fit(train), FASHION, spark);
    run.accept("sync", agents().setStrategy("sync"));
    run.accept("complete", agents().setTopology("complete"));
    run.accept("no whitening", agents().setOption("gossip.track-whiten", "0"));
    run.accept("a quarter of the bytes", agents().setOption("gossip.track-budget", "0.02"));
    run.accept("dithered", agents().setCodec("dithered").setOption("gossip.track", "always"));
    run.accept("amsgrad", agents().setOption("adam.amsgrad", "true"));
    run.accept("iid", agents().setStrategy("dimat").setShards("iid").setMerge("activations"));
    run.accept(
        "iid, amsgrad",
        agents()
            .setStrategy("dimat")
            .setShards("iid")
            .setMerge("activations")
            .setOption("adam.amsgrad", "true"));
  }

  /** The agents are scored on the test rows after each merge, which decides nothing. */
  private static void paper() {
    Path train = SharedData.path(FASHION + "/train-images-idx3-ubyte.gz");
    Path test = SharedData.path(FASHION + "/t10k-images-idx3-ubyte.gz");
    for (String shards : List.of("iid", "by-label")) {
      for (String merge : List.of("average", "weights", "activations")) {
        Path folder =
            Bench.reproduce(
                "network",
                "dimat",
                train,
                List.of("--validation", test, "--shards", shards, "--merge", merge));
        double[] accuracy =
            Bench.rounds(NetworkClassificationModel.load(folder.toString()), "agentAccuracy")
                .toArray();
        Bench.print(
            "%s, %s: %.4f after the first merge, %.4f after the fifth, %.4f after the last",
            shards, merge, accuracy[0], accuracy[4], accuracy[accuracy.length - 1]);
      }
    }
  }

  private static NetworkClassifier agents() {
    return new NetworkClassifier().setStrategy("gossip").setPartitions(5).setShards("by-label");
  }

  private static void describe(
      String name, NetworkClassificationModel model, String set, SparkSession spark) {
    double accuracy =
        model
            .transform(read(spark, set, "t10k"))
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

  private static Dataset<Row> read(SparkSession spark, String set, String part) {
    return Inputs.read(
        spark,
        SharedData.path(set + "/" + part + "-images-idx3-ubyte.gz").toString(),
        ReadOptions.defaults().labels(ReadOptions.LabelUse.REQUIRED));
  }
}
