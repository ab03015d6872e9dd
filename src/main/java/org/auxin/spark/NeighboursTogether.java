package org.auxin.spark;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.apache.spark.Partition;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.RDD;
import org.apache.spark.storage.BlockManagerId;
import scala.collection.JavaConverters;
import scala.reflect.ClassTag;

/**
 * Passes partitions on, and asks Spark to compute runs of consecutive ones on one executor. Left to
 * itself Spark deals tasks round the executors, so that no two neighbours share one. An all-reduce
 * sends its largest messages between neighbours, which then never reach the network.
 */
final class NeighboursTogether<T> extends RDD<T> {
  private static final long serialVersionUID = 1L;

  private final RDD<T> source;
  private final String[] executors;

  private NeighboursTogether(RDD<T> source, ClassTag<T> type, String[] executors) {
    super(source, type);
    this.source = source;
    this.executors = executors;
  }

  static <T> JavaRDD<T> of(JavaRDD<T> rdd) {
    if (rdd.context().isLocal()) {
      return rdd;
    }
    String[] executors =
        Arrays.stream(rdd.context().env().blockManager().master().getStorageStatus())
            .map(status -> status.blockManagerId())
            .filter(manager -> !manager.isDriver())
            .sorted(
                Comparator.comparing(BlockManagerId::host)
                    .thenComparing(BlockManagerId::executorId))
            .map(manager -> "executor_" + manager.host() + "_" + manager.executorId())
            .toArray(String[]::new);
    return executors.length < 2 || rdd.getNumPartitions() <= executors.length
        ? rdd
        : JavaRDD.fromRDD(
            new NeighboursTogether<>(rdd.rdd(), rdd.classTag(), executors), rdd.classTag());
  }

  @Override
  public scala.collection.Iterator<T> compute(Partition partition, TaskContext task) {
    return source.iterator(partition, task);
  }

  @Override
  public Partition[] getPartitions() {
    return source.partitions();
  }

  /**
   * A list is a sequence in both Scala 2.12 and 2.13, which differ in the type that Spark names.
   */
  @Override
  public scala.collection.immutable.List<String> getPreferredLocations(Partition partition) {
    int executor = (int) ((long) partition.index() * executors.length / getNumPartitions());
    return JavaConverters.asScalaBuffer(List.of(executors[executor])).toList();
  }
}
