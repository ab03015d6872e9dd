package org.auxin.spark.search;

import java.io.Serializable;
import java.util.Locale;
import java.util.function.Supplier;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.Function2;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.storage.StorageLevel;
import org.auxin.math.Backend;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Progress;
import org.auxin.search.join.SearchMetrics;
import org.auxin.spark.rdd.JavaSerialized;
import org.auxin.spark.rdd.Scratch;

/** What the steps of one search share: its caches, its seed, its progress and its metrics. */
public record SearchContext(
    JavaSparkContext context,
    Scratch scratch,
    Scratch results,
    long seed,
    SearchSizes sizes,
    Progress progress,
    SearchMetrics metrics)
    implements AutoCloseable {

  /** A shard and its neighbour lists take about this much, so that any executor holds a few. */
  private static final long PARTITION_BYTES = 128L << 20;

  public static SearchContext start(SparkSession spark, long seed, Progress progress) {
    return start(spark, seed, SearchSizes.DEFAULT, progress);
  }

  public static SearchContext start(
      SparkSession spark, long seed, SearchSizes sizes, Progress progress) {
    return new SearchContext(
        JavaSparkContext.fromSparkContext(spark.sparkContext()),
        newScratch(),
        newScratch(),
        seed,
        sizes,
        progress,
        new SearchMetrics());
  }

  /** A part of this job whose caches and shuffles are released as soon as it is closed. */
  SearchContext child() {
    return new SearchContext(context, newScratch(), newScratch(), seed, sizes, progress, metrics);
  }

  private static Scratch newScratch() {
    return new Scratch(StorageLevel.MEMORY_AND_DISK());
  }

  /** Times a phase, and reports how its tasks go if it takes long. */
  public <T> T phase(String name, Supplier<T> work) {
    long start = System.nanoTime();
    try (TaskProgress unused = new TaskProgress(context.sc(), name, progress)) {
      return work.get();
    } finally {
      metrics.seconds.merge(name, (System.nanoTime() - start) / 1e9, Double::sum);
    }
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a run-time dependency.
  void note(String format, Object... arguments) {
    progress.note(String.format(Locale.ROOT, format, arguments));
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a run-time dependency.
  public void warn(String format, Object... arguments) {
    String warning = String.format(Locale.ROOT, format, arguments);
    metrics.warnings.add(warning);
    progress.warn(warning);
  }

  /** Caches a result, which outlives the caches of the work that made it. */
  <T> JavaRDD<T> keep(JavaRDD<T> result) {
    return results.cache(result);
  }

  @Override
  public void close() {
    results.close();
    scratch.close();
  }

  long key(String purpose) {
    return RandomStreams.of(seed, purpose).nextLong();
  }

  /** Enough partitions to bound their memory, in whole waves over the cores. */
  int partitionsFor(double bytes) {
    int cores = context.defaultParallelism();
    return cores * (int) Math.max(1, Math.ceil(bytes / PARTITION_BYTES / cores));
  }

  <T extends Serializable> Broadcast<JavaSerialized<T>> share(T value) {
    return scratch.broadcast(context, new JavaSerialized<>(value));
  }

  /** Merges one value from each partition in a tree, so that the driver gets few of them. */
  static <T extends Serializable> T reduce(JavaRDD<T> parts, Function2<T, T, T> merge) {
    JavaRDD<JavaSerialized<T>> wrapped = parts.map(JavaSerialized::new);
    Function2<JavaSerialized<T>, JavaSerialized<T>, JavaSerialized<T>> both =
        (first, second) -> new JavaSerialized<>(merge.call(first.value, second.value));
    return (parts.getNumPartitions() > 64 ? wrapped.treeReduce(both) : wrapped.reduce(both)).value;
  }

  /** Keeps a task's matrix products to its own cores. */
  static void useOwnCores() {
    Backend.get().useThreads(TaskContext.get().cpus());
  }
}
