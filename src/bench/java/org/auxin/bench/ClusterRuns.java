package org.auxin.bench;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.io.FileUtils;
import org.apache.spark.sql.SparkSession;
import org.auxin.SharedData;
import org.auxin.Shell;
import org.auxin.model.format.Json;

/**
 * The driver of {@link ClusterBenchmark}'s parts that train to a fixed accuracy, and of its plans.
 */
public final class ClusterRuns {
  private static final double TARGET = 0.88;
  private static final boolean SMALL = Boolean.getBoolean("auxin.small");
  private static final String PYTORCH = "pytorch";
  private static final int PYTORCH_EPOCHS = 3;

  /** The flags of each method. The learning rate falls over the epochs, so they are named too. */
  private static final Map<String, String> METHODS = new LinkedHashMap<>();

  static {
    METHODS.put("recommended", "--codec dithered --batch 1024 --learning-rate 0.005 --epochs 6");
    METHODS.put("sync", "--epochs 3");
    for (String codec : List.of("dithered", "nested", "isgq", "qcs", "linear")) {
      METHODS.put(codec, "--codec " + codec + " --epochs 3");
    }
    METHODS.put("local-sgd", "--strategy local-sgd --epochs 10");
    METHODS.put("gossip", "--strategy gossip");
    METHODS.put("resist", "--strategy resist --layers 16xres64");
    METHODS.put("pipeline", "--strategy fdg --partitions 3 --epochs 5");
    METHODS.put("lbfgs", "--optimizer lbfgs --epochs 10");
    METHODS.put("admm", "--rule admm");
    METHODS.put("admm-dithered", "--rule admm --codec dithered");
    METHODS.put("gossip-dithered", "--strategy gossip --codec dithered --set gossip.track=always");
    METHODS.put("mac", "--rule mac");
  }

  private static final List<String> OTHERS = List.of("parmac", "knn", "graph");

  /** The methods that are tried on shards of their own classes. */
  private static final List<String> ON_SKEWED_SHARDS =
      List.of(
          "admm-dithered",
          "admm",
          "recommended",
          "isgq",
          "local-sgd",
          "gossip-dithered",
          "gossip",
          "sync");

  private final SparkSession spark;
  private final String shards;
  private final Path folder;
  private final List<String> table = new ArrayList<>();

  private ClusterRuns(SparkSession spark, Path folder, String shards) {
    this.shards = shards;
    this.spark = spark;
    this.folder = folder;
  }

  public static void main(String[] arguments) throws IOException, InterruptedException {
    String[] part = arguments[0].split("=");
    List<String> names = new ArrayList<>(METHODS.keySet());
    names.addAll(OTHERS);
    if (Testbed.isUp()) {
      names.add(PYTORCH);
    }
    boolean skewed = List.of("skewed", "distant").contains(part[0]);
    if (part.length > 1) {
      names = List.of(part[1].split(","));
    } else if (skewed) {
      names = ON_SKEWED_SHARDS;
    } else if (part[0].equals("headline")) {
      names = List.of("recommended", "sync", PYTORCH);
    } else if (part[0].equals("plan")) {
      names = List.of("sync", "local-sgd", "graph", "knn");
    }
    Path folder = Files.createTempDirectory("auxin-cluster");
    SparkSession spark = Testbed.session(Map.of());
    ClusterRuns runs = new ClusterRuns(spark, folder, skewed ? "by-label" : "iid");
    try {
      if (part[0].equals("plan")) {
        runs.plans(names);
      } else {
        runs.toTarget(names);
      }
    } finally {
      Bench.print("%n%s, %d hosts:%n", part[0], Testbed.HOSTS);
      runs.table.forEach(System.out::println);
      spark.stop();
      FileUtils.deleteDirectory(folder.toFile());
    }
  }

  private void toTarget(List<String> names) throws IOException, InterruptedException {
    table.add(
        "| Method | Flags | Best accuracy | Rounds | Seconds | Supersteps | Sent, MB | Broadcast, MB | On the wire, MB | Counted over wire |");
    table.add("|---|---|---|---|---|---|---|---|---|---|");
    if (Testbed.isUp()) {
      // Otherwise the first method would pay for every executor's compiling.
      train(
          network("t10k", METHODS.get("recommended")) + " --epochs " + (SMALL ? 1 : 10),
          line -> {});
      if (!SMALL && names.stream().anyMatch(name -> name.startsWith("admm"))) {
        train(
            network("t10k", METHODS.get("admm-dithered")) + " --epochs 3 --batch 2000", line -> {});
      }
    }
    for (String name : names) {
      if (name.equals(PYTORCH)) {
        pytorch();
      } else if (name.equals("knn")) {
        long before = Testbed.bytesSent();
        double seconds = knnSeconds();
        row("| knn | | | | %.1f | | | | %.0f | |", seconds, (Testbed.bytesSent() - before) / 1e6);
      } else {
        measure(name);
      }
    }
  }

  /** Figures are up to the first round that reaches the target, or else for all rounds. */
  private void measure(String name) throws IOException {
    List<Long> wire = new ArrayList<>(List.of(Testbed.bytesSent()));
    JsonObject metrics =
        train(
            job(name),
            line -> {
              if (line.startsWith("round ")) {
                wire.add(Testbed.bytesSent());
              }
            });
    List<JsonObject> rounds = rounds(metrics);
    boolean isNetwork = METHODS.containsKey(name);
    int used = 1;
    while (used < rounds.size() && !(isNetwork && accuracy(rounds.get(used - 1)) >= TARGET)) {
      used++;
    }
    List<JsonObject> counted = rounds.subList(0, used);
    // The first round's counters include dealing out the rows, which bytesSent leaves out.
    List<JsonObject> later = rounds.subList(1, rounds.size());
    double ratio =
        (sum(later, "bytesSent") + sum(later, "bytesBroadcast"))
            / (wire.get(rounds.size()) - wire.get(1));
    double best = rounds.stream().mapToDouble(ClusterRuns::accuracy).max().orElse(0);
    row(
        "| %s | %s | %s | %d | %.1f | %.0f | %.0f | %.0f | %s |",
        name,
        METHODS.getOrDefault(name, ""),
        best == 0 ? "" : percent(best, isNetwork),
        used,
        metrics.get("trainSeconds").getAsDouble()
            - sum(rounds.subList(used, rounds.size()), "seconds"),
        sum(counted, "supersteps"),
        sum(counted, "bytesSent") / 1e6,
        sum(counted, "bytesBroadcast") / 1e6,
        Testbed.isUp()
            ? String.format(Locale.ROOT, "%.0f | %.2f", (wire.get(used) - wire.get(0)) / 1e6, ratio)
            : " | ");
  }

  private void pytorch() throws IOException, InterruptedException {
    List<Process> ranks = new ArrayList<>();
    try {
      for (int rank = 0; rank < Testbed.HOSTS; rank++) {
        ranks.add(
            Shell.of(Testbed.SCRIPT, "on", rank + 1, "src/bench/python/tuned")
                .with("target/bench-venv/bin/python", "-B", "src/bench/python/ddp_torch.py")
                .with(
                    SharedData.path("fashion-mnist"),
                    folder.resolve("meeting"),
                    rank,
                    Testbed.HOSTS)
                .with(SMALL ? 1 : PYTORCH_EPOCHS, SMALL ? 2000 : 60_000, TARGET)
                .env("GLOO_SOCKET_IFNAME", "eth0")
                .start(folder.resolve("rank" + rank)));
      }
      boolean ended = ranks.get(0).waitFor(1, TimeUnit.HOURS);
      String last =
          Files.readString(folder.resolve("rank0")).strip().lines().reduce("", (one, next) -> next);
      if (!ended || ranks.get(0).exitValue() != 0) {
        Bench.print("Skipped PyTorch: %s", last);
        return;
      }
      double[] figures = Arrays.stream(last.split(" ")).mapToDouble(Double::parseDouble).toArray();
      row(
          "| PyTorch | DistributedDataParallel | %s | %.0f | %.1f | | | | %.0f | |",
          percent(figures[3], true), figures[0], figures[1], figures[2] / 1e6);
    } finally {
      for (Process rank : ranks) {
        Shell.end(rank);
      }
    }
  }

  private void plans(List<String> names) throws IOException {
    table.add("| Work | Predicted, s | Measured, s | Error |");
    table.add("|---|---|---|---|");
    for (String name : names) {
      String job = name.equals("knn") ? knn() : job(name).replaceFirst(" --validation \\S+", "");
      // A larger batch keeps the real run of sync short.
      job += name.equals("sync") ? " --batch 1024" : "";
      String plan =
          Testbed.watched(spark, "plan " + job.replaceFirst("^train ", ""), line -> {})
              .succeeded()
              .out();
      System.err.println(plan);
      Matcher line = Pattern.compile("(?m)^" + Testbed.HOSTS + " +(\\S+) s").matcher(plan);
      double predicted = Double.parseDouble(line.results().findFirst().orElseThrow().group(1));
      double measured =
          name.equals("knn")
              ? knnSeconds()
              : Bench.warm(
                  rounds(
                          train(
                              job + (name.equals("graph") ? " --rounds 6" : " --epochs 3"),
                              unused -> {}))
                      .stream()
                      .mapToDouble(round -> round.get("seconds").getAsDouble()));
      row(
          "| %s | %.2f | %.2f | %+.0f%% |",
          name, predicted, measured, 100 * (predicted / measured - 1));
    }
  }

  private String job(String name) {
    String partitions = " --partitions " + Testbed.HOSTS;
    if (name.equals("parmac")) {
      return "train hash --input "
          + vectors()
          + " --bits 64 --rounds "
          + (SMALL ? 2 : 5)
          + partitions;
    }
    if (name.equals("graph")) {
      return "train graph --input "
          + SharedData.path(SMALL ? "graphs/cora" : "graphs/amazon-computers")
          + partitions
          + (SMALL ? " --rounds 2" : "");
    }
    if (!METHODS.containsKey(name)) {
      throw Bench.unknown(name);
    }
    return SMALL
        ? network("t10k", METHODS.get(name)) + " --epochs 2"
        : network("train", METHODS.get(name));
  }

  /** The test rows are only scored after each round. They choose no setting. */
  private String network(String part, String flags) {
    return "train network --input "
        + SharedData.path("fashion-mnist/" + part + "-images-idx3-ubyte.gz")
        + " --validation "
        + SharedData.path("fashion-mnist/t10k-images-idx3-ubyte.gz")
        + " --partitions "
        + Testbed.HOSTS
        + " --shards "
        + shards
        + " "
        + flags;
  }

  private static Path vectors() {
    return SharedData.path(SMALL ? "siftsmall/siftsmall_base.fvecs" : "sift250k/base.bvecs");
  }

  private String knn() {
    return "knn --base " + vectors() + " --overwrite --output " + folder.resolve("found");
  }

  private double knnSeconds() {
    return Bench.seconds(() -> Testbed.watched(spark, knn(), line -> {}).succeeded());
  }

  private JsonObject train(String job, Consumer<String> watcher) throws IOException {
    Path model = folder.resolve("model");
    Testbed.watched(spark, job + " --overwrite --model " + model, watcher).succeeded();
    return Json.object(Files.readString(model.resolve("metrics.json")));
  }

  private void row(String format, Object... values) {
    table.add(String.format(Locale.ROOT, format, values));
    System.err.println(table.get(table.size() - 1));
  }

  private static String percent(double accuracy, boolean hasTarget) {
    return String.format(
        Locale.ROOT, "%.2f%%%s", 100 * accuracy, hasTarget && accuracy < TARGET ? ", short" : "");
  }

  private static List<JsonObject> rounds(JsonObject metrics) {
    return metrics.getAsJsonArray("rounds").asList().stream()
        .map(JsonElement::getAsJsonObject)
        .toList();
  }

  private static double accuracy(JsonObject round) {
    return round.has("validationAccuracy") ? round.get("validationAccuracy").getAsDouble() : 0;
  }

  private static double sum(List<JsonObject> rounds, String key) {
    return rounds.stream().mapToDouble(round -> round.get(key).getAsDouble()).sum();
  }
}
