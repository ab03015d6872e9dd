package org.auxin.bench;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryType;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.DoubleStream;
import org.auxin.Shell;
import org.auxin.TestSpark;
import org.auxin.cli.CommandRun;
import org.auxin.ml.AuxinModel;
import org.auxin.model.format.Json;

/** What the benchmarks share: running their parts and baselines, timing, and printing. */
final class Bench {
  private static final int BASELINE_MINUTES = 90;

  private Bench() {}

  /** Runs the part of a given name. */
  interface Parts {
    void run(String name) throws IOException, InterruptedException;
  }

  static void runAll(String[] named, String[] defaults, Parts parts)
      throws IOException, InterruptedException {
    try {
      for (String name : named.length == 0 ? defaults : named) {
        parts.run(name);
      }
    } finally {
      TestSpark.local().stop();
    }
  }

  static IllegalArgumentException unknown(String part) {
    return new IllegalArgumentException(
        "no part is named " + part + "; docs/benchmarks.md lists them");
  }

  /**
   * The numbers that a baseline's script prints. A baseline that fails is skipped with a message.
   */
  static Optional<double[]> baseline(String script, Object... arguments)
      throws IOException, InterruptedException {
    Shell.Ended ended = python(script, arguments);
    if (ended.status() != 0) {
      print("Skipped %s: %s", script, ended.err().lines().reduce("", (first, last) -> last));
      return Optional.empty();
    }
    return Optional.of(
        Arrays.stream(ended.out().strip().split("\\s+"))
            .mapToDouble(Double::parseDouble)
            .toArray());
  }

  /** Runs a script in the virtual environment that src/bench/run makes. */
  static Shell.Ended python(String script, Object... arguments)
      throws IOException, InterruptedException {
    return Shell.of(
            "src/bench/python/tuned", "target/bench-venv/bin/python", "src/bench/python/" + script)
        .with(arguments)
        .run(BASELINE_MINUTES);
  }

  static double seconds(Runnable work) {
    long start = System.nanoTime();
    work.run();
    return (System.nanoTime() - start) / 1e9;
  }

  /** The median time of several runs after one to warm up. */
  static double warmSeconds(int runs, Runnable work) {
    return warm(DoubleStream.generate(() -> seconds(work)).limit(runs + 1));
  }

  /** The median of the values after the first. */
  static double warm(DoubleStream values) {
    return median(values.skip(1));
  }

  /** NaN if there are no values. */
  static double median(DoubleStream values) {
    double[] sorted = values.sorted().toArray();
    return sorted.length == 0
        ? Double.NaN
        : (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
  }

  static DoubleStream roundSeconds(AuxinModel<?> model) {
    return rounds(model, "seconds");
  }

  /** One measure of every round. */
  static DoubleStream rounds(AuxinModel<?> model, String name) {
    return Json.object(model.metricsJson()).getAsJsonArray("rounds").asList().stream()
        .mapToDouble(round -> round.getAsJsonObject().get(name).getAsDouble());
  }

  static double warmRoundSeconds(AuxinModel<?> model) {
    return warm(roundSeconds(model));
  }

  static double metric(AuxinModel<?> model, String name) {
    return Json.object(model.metricsJson()).get(name).getAsDouble();
  }

  /** The most heap that the work holds on to. It is found by collecting, so time the work apart. */
  static double peakLiveMegabytes(Runnable work) {
    long before = liveBytes();
    AtomicLong peak = new AtomicLong(before);
    ScheduledExecutorService sampler = Executors.newSingleThreadScheduledExecutor();
    sampler.scheduleWithFixedDelay(
        () -> peak.accumulateAndGet(liveBytes(), Math::max), 0, 300, TimeUnit.MILLISECONDS);
    try {
      work.run();
    } finally {
      sampler.shutdownNow();
    }
    return (peak.get() - before) / 1e6;
  }

  static long liveBytes() {
    System.gc();
    return ManagementFactory.getMemoryPoolMXBeans().stream()
        .filter(pool -> pool.getType() == MemoryType.HEAP)
        .mapToLong(pool -> pool.getCollectionUsage().getUsed())
        .sum();
  }

  static void print(String format, Object... values) {
    System.out.println(String.format(Locale.ROOT, format, values));
  }

  /**
   * Trains by a job file of {@code conf/reproductions} and further flags, and gives the model's
   * folder.
   */
  static Path reproduce(String kind, String name, Path input, List<?> flags) {
    Path model = TestSpark.buildFolder().resolve("reproduction-" + name);
    List<Object> words =
        new ArrayList<>(List.of("train", kind, "--config", "conf/reproductions/" + name + ".conf"));
    words.addAll(List.of("--input", input, "--model", model, "--overwrite"));
    words.addAll(flags);
    CommandRun.ok(words.toArray());
    return model;
  }
}
