package org.auxin.spark.graph;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.catalyst.InternalRow;
import org.auxin.spark.JavaSerialized;
import scala.Tuple2;

/** Steps on RDDs of {@link JavaSerialized} blocks. */
final class Rdds {
  private Rdds() {}

  /** A function that can be sent to a task. */
  interface Work<T, R> extends Serializable {
    R of(T value);
  }

  /** Calls {@code batch} until it has used up a partition's rows. */
  static <R> JavaRDD<R> inBatches(Dataset<?> table, Work<Iterator<InternalRow>, R> batch) {
    return table
        .queryExecution()
        .toRdd()
        .toJavaRDD()
        .mapPartitions(
            rows ->
                new Iterator<R>() {
                  @Override
                  public boolean hasNext() {
                    return rows.hasNext();
                  }

                  @Override
                  public R next() {
                    return batch.of(rows);
                  }
                });
  }

  static <T extends Serializable, R extends Serializable> List<R> collect(
      JavaRDD<JavaSerialized<T>> blocks, Work<T, R> work) {
    return blocks.map(held -> new JavaSerialized<>(work.of(held.value))).collect().stream()
        .map(held -> held.value)
        .toList();
  }

  static <T extends Serializable> Iterator<Tuple2<Integer, JavaSerialized<T>>> addressed(
      Map<Integer, T> featureBatches) {
    return featureBatches.entrySet().stream()
        .map(
            featureBatch ->
                new Tuple2<>(featureBatch.getKey(), new JavaSerialized<>(featureBatch.getValue())))
        .iterator();
  }

  /** Reads to the end, which is also what makes Spark unlock a cached block. */
  static <T extends Serializable> List<T> all(Iterator<JavaSerialized<T>> blocks) {
    List<T> values = new ArrayList<>();
    blocks.forEachRemaining(held -> values.add(held.value));
    return values;
  }

  static <T extends Serializable> Iterator<JavaSerialized<T>> one(T block) {
    return List.of(new JavaSerialized<>(block)).iterator();
  }
}
