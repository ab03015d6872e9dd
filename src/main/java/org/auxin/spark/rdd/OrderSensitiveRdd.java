package org.auxin.spark.rdd;

import org.apache.spark.Partition;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.DeterministicLevel;
import org.apache.spark.rdd.RDD;
import scala.reflect.ClassTag;

/**
 * Passes rows on, and tells Spark that their values depend on the order in which they came. If that
 * order can change, as after a shuffle, Spark then repeats the whole stage when part of it is lost,
 * or fails the job. It never mixes rows of two attempts.
 */
public final class OrderSensitiveRdd<T> extends RDD<T> {
  private static final long serialVersionUID = 1L;

  private final RDD<T> source;

  private OrderSensitiveRdd(RDD<T> source, ClassTag<T> type) {
    super(source, type);
    this.source = source;
  }

  public static <T> JavaRDD<T> of(JavaRDD<T> rows) {
    return JavaRDD.fromRDD(new OrderSensitiveRdd<>(rows.rdd(), rows.classTag()), rows.classTag());
  }

  @Override
  public scala.collection.Iterator<T> compute(Partition partition, TaskContext task) {
    return source.iterator(partition, task);
  }

  @Override
  public Partition[] getPartitions() {
    return source.partitions();
  }

  @Override
  public scala.Enumeration.Value getOutputDeterministicLevel() {
    return source.outputDeterministicLevel().equals(DeterministicLevel.DETERMINATE())
        ? DeterministicLevel.DETERMINATE()
        : DeterministicLevel.INDETERMINATE();
  }
}
