package org.auxin.spark.rdd;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.spark.Dependency;
import org.apache.spark.NarrowDependency;
import org.apache.spark.Partition;
import org.apache.spark.TaskContext;
import org.apache.spark.rdd.RDD;
import scala.collection.JavaConverters;

/** The RDD of {@link Blocks#picking}. */
final class PickedRdd<T> extends RDD<T> {
  private final RDD<T> source;
  private final transient List<int[]> sets;

  PickedRdd(RDD<T> source, List<int[]> sets) {
    super(
        source.context(),
        JavaConverters.<Dependency<?>>asScalaBuffer(List.of(new Picks<>(source, sets))).toList(),
        QuickRdds.anyType());
    this.source = source;
    this.sets = sets;
  }

  @Override
  public Partition[] getPartitions() {
    Partition[] all = source.partitions();
    return IntStream.range(0, sets.size())
        .mapToObj(
            index ->
                new Picked(
                    index, Arrays.stream(sets.get(index)).mapToObj(number -> all[number]).toList()))
        .toArray(Partition[]::new);
  }

  @Override
  public scala.collection.Iterator<T> compute(Partition partition, TaskContext task) {
    return JavaConverters.asScalaIterator(
        Iterators.flatMap(
            ((Picked) partition).parents.iterator(),
            parent -> JavaConverters.asJavaIterator(source.iterator(parent, task))));
  }

  private record Picked(int index, List<Partition> parents) implements Partition {}

  /** Only the driver asks for the parents, so tasks do not carry the sets. */
  private static final class Picks<T> extends NarrowDependency<T> {
    private final transient List<int[]> sets;

    Picks(RDD<T> source, List<int[]> sets) {
      super(source);
      this.sets = sets;
    }

    /**
     * A list is a sequence in both Scala 2.12 and 2.13, which differ in the type that Spark names.
     */
    @Override
    public scala.collection.immutable.List<Object> getParents(int partition) {
      return JavaConverters.asScalaBuffer(
              Arrays.stream(sets.get(partition)).<Object>mapToObj(number -> number).toList())
          .toList();
    }
  }
}
