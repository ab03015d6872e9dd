package org.auxin.spark;

import java.util.ArrayList;
import java.util.List;
import org.apache.spark.ShuffleDependency;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.RDD;
import org.apache.spark.storage.StorageLevel;

/** Cached RDDs and shuffle files that are released together, whether or not the work succeeded. */
public final class Scratch implements AutoCloseable {
  private final StorageLevel level;
  private final List<Runnable> releases = new ArrayList<>();

  public Scratch(StorageLevel level) {
    this.level = level;
  }

  public <T> JavaRDD<T> cache(JavaRDD<T> rdd) {
    releases.add(() -> release(rdd));
    return rdd.persist(level);
  }

  void onClose(Runnable release) {
    releases.add(release);
  }

  /** Moves each value to the partition that its key names. */
  public <V> JavaRDD<V> shuffle(JavaPairRDD<Integer, V> addressed, int partitions) {
    JavaPairRDD<Integer, V> moved = addressed.partitionBy(new ByNumber(partitions));
    RDD<?> rdd = moved.rdd();
    int id = ((ShuffleDependency<?, ?, ?>) rdd.dependencies().head()).shuffleId();
    releases.add(
        () -> {
          if (!rdd.context().isStopped() && rdd.context().cleaner().isDefined()) {
            rdd.context().cleaner().get().doCleanupShuffle(id, false);
          }
        });
    // The mapped RDD, unlike the shuffled one, has no preferred hosts. A task zipped with it
    // therefore runs where its rows are cached and not where its messages came from.
    return moved.values();
  }

  /** As {@code unpersist}, without the warning that it logs for an RDD whose lineage was cut. */
  static void release(JavaRDD<?> rdd) {
    if (!rdd.context().isStopped()) {
      rdd.context().unpersistRDD(rdd.id(), false);
    }
  }

  @Override
  public void close() {
    releases.forEach(Runnable::run);
    releases.clear();
  }
}
