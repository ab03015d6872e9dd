package org.auxin.spark.search;

import java.util.Locale;
import java.util.function.Supplier;
import org.apache.spark.SparkContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.storage.StorageLevel;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Progress;
import org.auxin.search.join.SearchMetrics;
import org.auxin.spark.BlasCheck;
import org.auxin.spark.rdd.JobNames;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rdd.Shared;

/**
 * The context of one search's steps: its caches, its seed, its progress and its metrics.
 *
 * @param passing for the caches and shuffles that are spent when their Spark job ends
 * @param results for the caches that outlive those of the work that made them
 */
public record SearchContext(
    SparkContext context,
    Scratch scratch,
    Scratch passing,
    Scratch results,
    long seed,
    SearchSizes sizes,
    Progress progress,
    SearchMetrics metrics)
    implements AutoCloseable {

  /** A shard grows to at most this part of the heap that a task can count on. */
  private static final int HEAP_PER_SHARD = 10;

  public static SearchContext start(SparkSession spark, long seed, Progress progress) {
    return start(spark, seed, SearchSizes.DEFAULT, progress);
  }

  public static SearchContext start(
      SparkSession spark, long seed, SearchSizes sizes, Progress progress) {
    BlasCheck.warn(spark.sparkContext(), progress);
    return new SearchContext(
        spark.sparkContext(),
        newScratch(),
        newScratch(),
        newScratch(),
        seed,
        sizes,
        progress,
        new SearchMetrics());
  }

  private static Scratch newScratch() {
    return new Scratch(StorageLevel.MEMORY_AND_DISK());
  }

  /** The context of a search within this one, which has metrics of its own and says nothing. */
  public SearchContext inner() {
    return new SearchContext(
        context, scratch, passing, results, seed, sizes, Progress.SILENT, new SearchMetrics());
  }

  /** Names and times a phase, and reports how its tasks go if it takes long. */
  public <T> T phase(String name, Supplier<T> work) {
    long start = System.nanoTime();
    try (TaskProgress unused = new TaskProgress(context, name, progress)) {
      return JobNames.during(context, name + " (vector search)", work);
    } finally {
      metrics.seconds.merge(name, (System.nanoTime() - start) / 1e9, Double::sum);
    }
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a run-time dependency.
  public void note(String format, Object... arguments) {
    progress.note(String.format(Locale.ROOT, format, arguments));
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a run-time dependency.
  public void warn(String format, Object... arguments) {
    String warning = String.format(Locale.ROOT, format, arguments);
    metrics.warnings.add(warning);
    progress.warn(warning);
  }

  @Override
  public void close() {
    metrics.closed = true;
    // Spark prints a stack trace if it is stopped while it still removes large shuffles.

    scratch.free();
    results.free();
    results.close();
    passing.close();
    scratch.close();
  }

  public long key(String purpose) {
    return RandomStreams.of(seed, purpose).nextLong();
  }

  /** Enough partitions to bound their memory, in whole waves over the cores. */
  int partitionsFor(double bytes) {
    int cores = context.defaultParallelism();
    double least = (double) sizes.shardBytes();
    double each =
        Math.max(least, Math.min(sizes.maxShardGrowth() * least, heapOfATask() / HEAP_PER_SHARD));
    return cores * (int) Math.max(1, Math.ceil(bytes / each / cores));
  }

  /** It is 0 if the settings do not tell. */
  private double heapOfATask() {
    if (context.isLocal()) {
      return (double) Runtime.getRuntime().maxMemory()
          / Math.max(context.defaultParallelism(), Runtime.getRuntime().availableProcessors());
    }
    int cores = context.conf().getInt("spark.executor.cores", 0);
    return cores == 0 ? 0 : 0x1p20 * context.executorMemory() / cores;
  }

  <T> Shared<T> share(T value) {
    return Shared.of(context, value, scratch);
  }
}
