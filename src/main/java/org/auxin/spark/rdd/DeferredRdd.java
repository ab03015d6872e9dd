package org.auxin.spark.rdd;

import java.util.List;
import java.util.function.Supplier;
import org.apache.spark.Dependency;
import org.apache.spark.OneToOneDependency;
import org.apache.spark.Partition;
import org.apache.spark.SparkContext;
import org.apache.spark.TaskContext;
import org.apache.spark.rdd.RDD;
import scala.collection.JavaConverters;

/**
 * An RDD that stands for another, which is made only when a job needs it. Planning a query over it
 * therefore starts no work.
 */
public final class DeferredRdd<T> extends RDD<T> {
  private final transient Supplier<RDD<T>> maker;

  public DeferredRdd(SparkContext context, Supplier<RDD<T>> maker) {
    super(
        context,
        JavaConverters.<Dependency<?>>asScalaBuffer(List.of()).toList(),
        QuickRdds.anyType());
    this.maker = maker;
  }

  /** Spark asks once, and keeps the answer. A list is a sequence in both Scala 2.12 and 2.13. */
  @Override
  public scala.collection.immutable.List<Dependency<?>> getDependencies() {
    return JavaConverters.<Dependency<?>>asScalaBuffer(
            List.of(new OneToOneDependency<>(maker.get())))
        .toList();
  }

  @Override
  public Partition[] getPartitions() {
    return made().partitions();
  }

  @Override
  public scala.collection.Iterator<T> compute(Partition partition, TaskContext task) {
    return made().iterator(partition, task);
  }

  private RDD<T> made() {
    return firstParent(QuickRdds.<T>anyType());
  }
}
