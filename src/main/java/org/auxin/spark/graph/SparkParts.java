package org.auxin.spark.graph;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.graph.data.Parts;
import org.auxin.math.Backend;
import org.auxin.spark.rdd.JavaSerialized;
import org.auxin.spark.rdd.Scratch;
import scala.Tuple2;

/** Parts as an RDD with one element in each partition. Its caches and shuffles are a scratch's. */
public final class SparkParts<T> implements Parts<T> {
  private final JavaRDD<JavaSerialized<Held<T>>> rdd;
  private final Scratch scratch;

  /** A value, or a message with its sender. */
  private record Held<T>(int partition, T value) implements Serializable {}

  private SparkParts(JavaRDD<JavaSerialized<Held<T>>> rdd, Scratch scratch) {
    this.rdd = rdd;
    this.scratch = scratch;
  }

  /**
   * Sends each value of any number of maps to its key's partition, where they come in any order.
   */
  static <T> Parts<List<T>> dealt(JavaRDD<Map<Integer, T>> batches, int count, Scratch scratch) {
    return new SparkParts<>(
        scratch
            .shuffle(batches.flatMapToPair(batch -> addressed(0, batch)), count)
            .mapPartitionsWithIndex(
                (partition, arrived) ->
                    one(partition, all(arrived).stream().map(Held::value).toList()),
                true),
        scratch);
  }

  /** The values of parts that came from Spark. */
  public static <T> JavaRDD<T> toRdd(Parts<T> parts) {
    return ((SparkParts<T>) parts).rdd.map(held -> held.value.value());
  }

  @Override
  public int count() {
    return rdd.getNumPartitions();
  }

  @Override
  public <R> SparkParts<R> map(Step<T, R> step) {
    return new SparkParts<>(
        rdd.mapPartitions(
            values -> {
              Held<T> own = only(values);
              return one(own.partition, step.of(own.partition, own.value));
            }),
        scratch);
  }

  @Override
  public <U, R> Parts<R> zip(Parts<U> other, Join<T, U, R> join) {
    return new SparkParts<>(
        rdd.zipPartitions(
            ((SparkParts<U>) other).rdd,
            (first, second) -> {
              Held<T> own = only(first);
              return one(own.partition, join.of(own.partition, own.value, only(second).value));
            }),
        scratch);
  }

  @Override
  public <M> Parts<SortedMap<Integer, M>> send(int addressees, Step<T, Map<Integer, M>> messages) {
    JavaPairRDD<Integer, JavaSerialized<Held<M>>> letters =
        rdd.flatMapToPair(
            held ->
                addressed(
                    held.value.partition, messages.of(held.value.partition, held.value.value)));
    return new SparkParts<>(
        scratch
            .shuffle(letters, addressees)
            .mapPartitionsWithIndex(
                (partition, arrived) -> {
                  SortedMap<Integer, M> inbox = new TreeMap<>();
                  all(arrived).forEach(letter -> inbox.put(letter.partition, letter.value));
                  return one(partition, inbox);
                },
                true),
        scratch);
  }

  @Override
  public Parts<T> cached() {
    scratch.cache(rdd);
    return this;
  }

  @Override
  public void release() {
    rdd.unpersist(false);
  }

  @Override
  public <R> List<R> collect(Step<T, R> step) {
    return map(step).rdd.collect().stream().map(held -> held.value.value()).toList();
  }

  private static <M> Iterator<Tuple2<Integer, JavaSerialized<Held<M>>>> addressed(
      int from, Map<Integer, M> messages) {
    return messages.entrySet().stream()
        .map(m -> new Tuple2<>(m.getKey(), new JavaSerialized<>(new Held<>(from, m.getValue()))))
        .iterator();
  }

  /** Reads to the end, which is also what makes Spark unlock a cached block. */
  private static <T> List<Held<T>> all(Iterator<JavaSerialized<Held<T>>> values) {
    List<Held<T>> all = new ArrayList<>();
    values.forEachRemaining(held -> all.add(held.value));
    return all;
  }

  private static <T> Held<T> only(Iterator<JavaSerialized<Held<T>>> values) {
    Backend.get().useThreads(TaskContext.get().cpus());
    return all(values).get(0);
  }

  private static <T> Iterator<JavaSerialized<Held<T>>> one(int partition, T value) {
    return List.of(new JavaSerialized<>(new Held<>(partition, value))).iterator();
  }
}
