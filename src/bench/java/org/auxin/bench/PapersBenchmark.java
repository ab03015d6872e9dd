package org.auxin.bench;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.apache.spark.sql.Row;
import org.auxin.Cifar;
import org.auxin.SharedData;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.layer.Shape;
import org.auxin.ml.DataReader;
import org.auxin.model.format.Json;

/** The papers' experiments on images, each by its job file and beside backprop on the same work. */
public final class PapersBenchmark {
  private static final String[] PARTS = {
    "fdg",
    "resist",
    "block-local",
    "minimizing-movement",
    "svd-alignment",
    "innaprop",
    "evolved",
    "prox",
    "vector-field",
    "syndrome",
    "sensors"
  };
  private static final int SENSORS = 6;
  private static final int DIGIT = 28 * 28;

  private PapersBenchmark() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Bench.runAll(arguments, PARTS, PapersBenchmark::run);
  }

  private static void run(String part) throws IOException, InterruptedException {
    switch (part) {
      case "fdg" ->
          onCifar(part, "", "--strategy ddg", "--strategy features-replay", "--strategy sync");
      case "resist" -> onCifar(part, "--strategy resist --set resist.min-depth=2", "");
      case "block-local" -> onCifar(part, "", "--rule backprop");
      case "minimizing-movement" ->
          compare(
              part,
              Cifar.sample("train", 1000, 0),
              Cifar.sample("test", 10_000, 0),
              "",
              "--set minimizing-movement.penalty=0",
              "--rule backprop");
      case "svd-alignment" -> onCifar(part, "", "--rule dfa", "--rule backprop");
      case "innaprop" ->
          onCifar(part, "", "--set innaprop.alpha=2 --set innaprop.beta=2", "--optimizer adamw");
      case "evolved" ->
          compare(
              part,
              Cifar.sample("train", 2500, 0.4),
              Cifar.sample("test", 10_000, 0),
              "--sampler evolved --set evolved.share=0.25",
              "");
      case "prox" ->
          onCifar(
              part,
              "--precondition prox --set prox.damping=0 --set prox.rescale=false",
              "--precondition prox",
              "");
      case "vector-field" ->
          onMnist(part, "", "--set continual-ep.angle=90", "--set continual-ep.angle=135");
      case "syndrome" ->
          onMnist(
              part,
              "--codec syndrome",
              "--codec dithered --set dithered.entropy=true",
              "--codec nested",
              "--codec dithered",
              "");
      case "sensors" -> sensors();
      default -> throw Bench.unknown(part);
    }
  }

  private static void onCifar(String name, String... variants)
      throws IOException, InterruptedException {
    compare(name, Cifar.sample("train", 50_000, 0), Cifar.sample("test", 10_000, 0), variants);
  }

  private static void onMnist(String name, String... variants) throws IOException {
    compare(name, mnist("train"), mnist("t10k"), variants);
  }

  private static Path mnist(String part) {
    return SharedData.path("mnist/" + part + "-images-idx3-ubyte.gz");
  }

  /** Trains each variant, and gives the folder of the last. */
  private static Path compare(String name, Path train, Path test, String... variants)
      throws IOException {
    Path model = null;
    for (String flags : variants) {
      model =
          Bench.reproduce(
              "network", name, train, flags.isEmpty() ? List.of() : List.of(flags.split(" ")));
      JsonObject metrics = Json.object(Files.readString(model.resolve("metrics.json")));
      Bench.print(
          "%s %s: %.2f%% in %.0f s, %,.1f MB sent, and %.1f%% of its training labels",
          name,
          flags,
          100 * Cifar.accuracy(model, test),
          metrics.get("trainSeconds").getAsDouble(),
          metrics.get("bytesSent").getAsDouble() / 1e6,
          100 * CommandRun.diagonalShare(metrics));
    }
    return model;
  }

  /** Each of six workers sees one digit, and together they must give the rounded mean. */
  private static void sensors() throws IOException {
    Path train = digits("train", 60_000);
    Path test = digits("t10k", 10_000);
    Path model = compare("sensors", train, test, "");
    Path split = model.resolveSibling("reproduction-sensors-split");
    for (double share : new double[] {0.01, 0.0003}) {
      for (boolean reassigns : new boolean[] {true, false}) {
        for (List<?> tuning : List.of(List.of(), List.of("--input", train, "--epochs", 1))) {
          List<Object> words =
              new ArrayList<>(
                  List.of(
                      "split",
                      "--model",
                      model,
                      "--output",
                      split,
                      "--overwrite",
                      "--workers",
                      SENSORS));
          words.addAll(
              List.of("--set", "split.crossing=" + share, "--set", "split.reassign=" + reassigns));
          words.addAll(tuning);
          CommandRun.ok(words.toArray());
          Bench.print(
              "%.2f%% left, reassigned: %b, fine-tuned: %b: %.2f%%",
              100 * share, reassigns, !tuning.isEmpty(), 100 * Cifar.accuracy(split, test));
        }
      }
    }
  }

  /** Random digits, one above another. */
  private static Path digits(String part, int count) throws IOException {
    List<Row> all = DataReader.read(TestSpark.local(), mnist(part).toString()).collectAsList();
    ByteBuffer pixels = ByteBuffer.allocate(count * SENSORS * DIGIT);
    byte[] labels = new byte[count];
    Random random = new Random(1);
    for (int row = 0; row < count; row++) {
      int sum = 0;
      for (int sensor = 0; sensor < SENSORS; sensor++) {
        Row digit = all.get(random.nextInt(all.size()));
        pixels.put(digit.<byte[]>getAs("features"));
        sum += Integer.parseInt(digit.getAs("label"));
      }
      labels[row] = (byte) Math.round((double) sum / SENSORS);
    }
    return Cifar.idx("sensors-" + part, new Shape(SENSORS * 28, 28, 1), pixels.array(), labels);
  }
}
