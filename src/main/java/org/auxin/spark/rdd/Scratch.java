package org.auxin.spark.rdd;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.spark.MapOutputTrackerMaster;
import org.apache.spark.ShuffleDependency;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.rdd.RDD;
import org.apache.spark.storage.StorageLevel;
import scala.Tuple2;

/** Cached RDDs and shuffle files that are released together, whether or not the work succeeded. */
public final class Scratch implements AutoCloseable {
  private final StorageLevel level;
  private final List<JavaRDD<?>> cached = new ArrayList<>();
  private final List<RDD<?>> shuffles = new ArrayList<>();
  private final Set<Integer> freed = new HashSet<>();
  private final List<Runnable> releases = new ArrayList<>();

  public Scratch(StorageLevel level) {
    this.level = level;
  }

  /** For shuffles that a lazy result still needs. Spark's cleaner drops them along with it. */
  public static Scratch neverClosed() {
    return new Scratch(StorageLevel.NONE());
  }

  public <T> JavaRDD<T> cache(JavaRDD<T> rdd) {
    cached.add(rdd);
    return rdd.persist(level);
  }

  public <T> Broadcast<T> broadcast(JavaSparkContext context, T value) {
    Broadcast<T> shared = context.broadcast(value);
    releases.add(
        () -> {
          if (!context.sc().isStopped()) {
            shared.destroy(false);
          }
        });
    return shared;
  }

  /** Releases the cached RDDs alone, so that what was built on them can still be recomputed. */
  public void uncache() {
    cached.forEach(Scratch::release);
    cached.clear();
  }

  public void onClose(Runnable release) {
    releases.add(release);
  }

  /** Moves each value to the partition that its key names. */
  public <V> JavaRDD<V> shuffle(JavaPairRDD<Integer, V> addressed, int partitions) {
    JavaPairRDD<Integer, V> moved = addressed.partitionBy(new IdentityPartitioner(partitions));
    shuffles.add(moved.rdd());
    // The mapped RDD, unlike the shuffled one, has no preferred hosts. A task zipped with it
    // therefore runs where its rows are cached and not where its messages came from.
    return new QuickRdds.Mapped<Tuple2<Integer, V>, V>(
            moved.rdd(), (partition, arrived) -> Iterators.map(arrived, Tuple2::_2))
        .toJavaRDD();
  }

  /** As {@code unpersist}, without the warning that it logs for an RDD whose lineage was cut. */
  public static void release(JavaRDD<?> rdd) {
    if (!rdd.context().isStopped()) {
      rdd.context().unpersistRDD(rdd.id(), false);
    }
  }

  /**
   * Releases the caches and the shuffle files of work that is done. What was built on them can
   * still be recomputed, so this waits: a late removal would take away what the next job has made
   * again.
   */
  public void free() {
    uncache();
    removeShuffles(true);
  }

  @Override
  public void close() {
    uncache();
    removeShuffles(false);
    shuffles.clear();
    releases.forEach(Runnable::run);
    releases.clear();
  }

  private void removeShuffles(boolean waits) {
    for (RDD<?> rdd : shuffles) {
      SparkContext context = rdd.context();
      int id = ((ShuffleDependency<?, ?, ?>) rdd.dependencies().head()).shuffleId();
      // One that was freed has files again only if a later job had to compute it anew.
      if (!context.isStopped()
          && context.cleaner().isDefined()
          && (!freed.contains(id)
              || ((MapOutputTrackerMaster) context.env().mapOutputTracker())
                      .getNumAvailableOutputs(id)
                  > 0)) {
        context.cleaner().get().doCleanupShuffle(id, waits);
        freed.add(id);
      }
    }
  }
}
