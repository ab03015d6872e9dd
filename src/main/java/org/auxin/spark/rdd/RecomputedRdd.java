package org.auxin.spark.rdd;

import java.util.List;
import org.apache.spark.Partition;
import org.apache.spark.SparkEnv;
import org.apache.spark.TaskContext;
import org.apache.spark.rdd.RDD;
import org.apache.spark.storage.BlockManager;
import org.apache.spark.storage.RDDBlockId;
import org.apache.spark.storage.StorageLevel;
import scala.collection.JavaConverters;

/** See {@link Blocks#recomputing}. */
final class RecomputedRdd<T> extends RDD<JavaSerialized<T>> {
  private final Blocks.Step<T, Boolean> useless;

  RecomputedRdd(RDD<JavaSerialized<T>> cached, Blocks.Step<T, Boolean> useless) {
    super(cached, QuickRdds.anyType());

    this.useless = useless;
  }

  private RDD<JavaSerialized<T>> cached() {
    return firstParent(QuickRdds.<JavaSerialized<T>>anyType());
  }

  @Override
  public Partition[] getPartitions() {
    return cached().partitions();
  }

  @Override
  public scala.collection.Iterator<JavaSerialized<T>> compute(Partition split, TaskContext task) {
    RDD<JavaSerialized<T>> cached = cached();
    JavaSerialized<T> held =
        Iterators.only(JavaConverters.asJavaIterator(cached.iterator(split, task)));
    if (useless.apply(held.value)) {
      held = Iterators.only(JavaConverters.asJavaIterator(cached.compute(split, task)));
      BlockManager blocks = SparkEnv.get().blockManager();
      RDDBlockId block = new RDDBlockId(cached.id(), split.index());
      if (blocks.getStatus(block).isDefined()) {
        blocks.removeBlock(block, true);
      }
      blocks.putSingle(block, held, StorageLevel.MEMORY_AND_DISK(), true, QuickRdds.anyType());
    }
    return JavaConverters.asScalaIterator(List.of(held).iterator());
  }
}
