package org.auxin.spark.graph;

import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.graph.data.Parts;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.JobNames;
import org.auxin.spark.rdd.Scratch;

/** Parts as blocks with one value in each partition. Its caches and shuffles are a scratch's. */
public final class SparkParts<T> implements Parts<T> {
  private final Blocks<Held<T>> blocks;
  private final Scratch scratch;

  /** A value, or a message with its sender. */
  private record Held<T>(int partition, T value) implements Serializable {}

  private SparkParts(Blocks<Held<T>> blocks, Scratch scratch) {
    this.blocks = blocks;
    this.scratch = scratch;
  }

  /**
   * Sends each value of any number of maps to its key's partition, where they come in any order.
   */
  static <T> Parts<List<T>> dealt(Blocks<Map<Integer, T>> batches, int count, Scratch scratch) {
    return new SparkParts<>(
        batches
            .send(batch -> batch.entrySet().iterator(), count, scratch)
            .perPartition((partition, arrived) -> new Held<>(partition, Iterators.toList(arrived))),
        scratch);
  }

  /** The values of parts that came from Spark. */
  public static <T> JavaRDD<T> toRdd(Parts<T> parts) {
    return ((SparkParts<T>) parts).blocks.map(Held::value).values();
  }

  @Override
  public int count() {
    return blocks.partitions();
  }

  @Override
  public <R> Parts<R> map(Step<T, R> step) {
    return new SparkParts<>(
        blocks.perPartition(
            (partition, own) ->
                new Held<>(partition, step.of(partition, Iterators.only(own).value))),
        scratch);
  }

  @Override
  public <U, R> Parts<R> zip(Parts<U> other, Join<T, U, R> join) {
    return new SparkParts<>(
        blocks.zip(
            ((SparkParts<U>) other).blocks,
            (own, theirs) ->
                new Held<>(own.partition, join.of(own.partition, own.value, theirs.value))),
        scratch);
  }

  @Override
  public <M> Parts<SortedMap<Integer, M>> send(int addressees, Step<T, Map<Integer, M>> messages) {
    Blocks<Held<M>> letters =
        blocks.send(
            own ->
                Iterators.map(
                    messages.of(own.partition, own.value).entrySet().iterator(),
                    sent -> Map.entry(sent.getKey(), new Held<>(own.partition, sent.getValue()))),
            addressees,
            scratch);
    return new SparkParts<>(
        letters.perPartition(
            (partition, arrived) -> {
              SortedMap<Integer, M> inbox = new TreeMap<>();
              arrived.forEachRemaining(letter -> inbox.put(letter.partition, letter.value));
              return new Held<>(partition, inbox);
            }),
        scratch);
  }

  @Override
  public Parts<T> cached() {
    blocks.cache("parts of the graph", scratch);
    return this;
  }

  @Override
  public void release() {
    blocks.release();
  }

  @Override
  public <R> List<R> collect(Step<T, R> step) {
    Blocks<R> results = blocks.map(own -> step.of(own.partition, own.value));
    return JobNames.during(blocks.context(), "prepare the graph", results::collect);
  }
}
