package org.auxin.spark.search;

import java.util.Locale;
import java.util.function.Supplier;
import org.apache.spark.SparkContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.storage.StorageLevel;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Progress;
import org.auxin.search.join.SearchMetrics;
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

  public static SearchContext start(SparkSession spark, long seed, Progress progress) {
    return start(spark, seed, SearchSizes.DEFAULT, progress);
  }

  public static SearchContext start(
      SparkSession spark, long seed, SearchSizes sizes, Progress progress) {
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
  void note(String format, Object... arguments) {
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
    results.close();
    passing.close();
    scratch.close();
  }

  long key(String purpose) {
    return RandomStreams.of(seed, purpose).nextLong();
  }

  /** Enough partitions to bound their memory, in whole waves over the cores. */
  int partitionsFor(double bytes) {
    int cores = context.defaultParallelism();
    return cores * (int) Math.max(1, Math.ceil(bytes / (double) sizes.shardBytes() / cores));
  }

  <T> Shared<T> share(T value) {
    return Shared.of(context, value, scratch);
  }
}
