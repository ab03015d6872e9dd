package org.auxin.spark.rdd;

import static org.auxin.spark.rdd.QuickRdds.anyType;

import java.io.IOException;
import java.io.Serializable;
import java.util.AbstractMap.SimpleImmutableEntry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.commons.lang3.SerializationUtils;
import org.apache.spark.SparkContext;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.rdd.RDD;
import org.apache.spark.rdd.ZippedPartitionsRDD2;
import org.apache.spark.storage.StorageLevel;
import org.auxin.error.Io;
import org.auxin.spark.rdd.QuickRdds.InScala;
import org.auxin.spark.rdd.QuickRdds.Mapped;
import scala.Tuple2;
import scala.collection.JavaConverters;

/**
 * An RDD of a few large values. They are cached, shuffled and collected by Java serialisation even
 * if the session uses Kryo, and the functions on them get as many BLAS threads as their task has
 * cores. Nothing is computed until a method returns values to the driver.
 */
public final class Blocks<T> {
  /** Merging so many small values on the driver is quicker than a further stage. */
  private static final int SMALL_FAN_IN = 64;

  private final RDD<JavaSerialized<T>> rdd;

  private Blocks(RDD<JavaSerialized<T>> rdd) {
    this.rdd = rdd;
  }

  /** A function that a task applies to one value. */
  public interface Step<A, R> extends Function<A, R>, Serializable {
    R of(A value) throws IOException;

    @Override
    default R apply(A value) {
      return Io.get(() -> of(value));
    }
  }

  /** A function that a task applies to two values. */
  @FunctionalInterface
  public interface Join<A, B, R> extends Serializable {
    R of(A first, B second);
  }

  public static <T> Blocks<T> of(JavaRDD<T> values) {
    return of(values, same -> same);
  }

  /** The blocks into which a function cuts each partition's rows. */
  public static <A, T> Blocks<T> of(JavaRDD<A> rows, Step<Iterator<A>, Iterator<T>> cut) {
    return new Blocks<>(new Mapped<>(rows.rdd(), (partition, own) -> wrapped(cut.apply(own))));
  }

  /**
   * As Spark's {@code treeAggregate}, in the rows' order and with no need for Kryo to know the
   * sums. Each partition begins with a copy of {@code zero}.
   */
  public static <A, S extends Serializable> S aggregate(
      JavaRDD<A> rows, S zero, Join<S, A, S> add, Join<S, S, S> merge) {
    return Blocks.<A, S>of(
            rows,
            own -> {
              S sum = SerializationUtils.clone(zero);
              while (own.hasNext()) {
                sum = add.of(sum, own.next());
              }
              return List.of(sum).iterator();
            })
        .reduce(merge)
        .orElse(zero);
  }

  /** Some of the driver's values, in order over so many partitions. */
  public static <T> Blocks<T> of(SparkContext context, List<T> values, int partitions) {
    List<JavaSerialized<T>> all = new ArrayList<>();
    wrapped(values.iterator()).forEachRemaining(all::add);
    return new Blocks<>(
        JavaSparkContext.fromSparkContext(context).parallelize(all, partitions).rdd());
  }

  /** So many partitions, each of which holds its own number. */
  public static Blocks<Integer> numbers(SparkContext context, int partitions) {
    return of(context, IntStream.range(0, partitions).boxed().toList(), partitions);
  }

  public SparkContext context() {
    return rdd.context();
  }

  public int partitions() {
    return rdd.getNumPartitions();
  }

  /** The values, for Spark's own operations. */
  public JavaRDD<T> values() {
    return new Mapped<JavaSerialized<T>, T>(rdd, (partition, own) -> opened(own)).toJavaRDD();
  }

  /** The rows that the values stand for. */
  public <R> JavaRDD<R> rows(Step<T, Iterator<R>> expand) {
    return new Mapped<JavaSerialized<T>, R>(
            rdd, (partition, own) -> Iterators.flatMap(opened(own), expand))
        .toJavaRDD();
  }

  public <R> Blocks<R> map(Step<T, R> step) {
    return mapPartitions((partition, own) -> Iterators.map(own, step));
  }

  public <R> Blocks<R> flatMap(Step<T, Iterator<R>> expand) {
    return mapPartitions((partition, own) -> Iterators.flatMap(own, expand));
  }

  /** One value for each partition, made of its number and its values. */
  public <R> Blocks<R> perPartition(Join<Integer, Iterator<T>, R> step) {
    return mapPartitions((partition, own) -> List.of(step.of(partition, own)).iterator());
  }

  public <R> Blocks<R> mapPartitions(Join<Integer, Iterator<T>, Iterator<R>> step) {
    return new Blocks<>(
        new Mapped<>(rdd, (partition, own) -> wrapped(step.of(partition, opened(own)))));
  }

  /** For blocks with one value in each partition. */
  public <U, R> Blocks<R> zip(Blocks<U> other, Join<T, U, R> join) {
    return zipPartitions(
        other,
        (first, second) ->
            List.of(join.of(Iterators.only(first), Iterators.only(second))).iterator());
  }

  public <U, R> Blocks<R> zipPartitions(
      Blocks<U> other, Join<Iterator<T>, Iterator<U>, Iterator<R>> join) {
    return new Blocks<>(
        new ZippedPartitionsRDD2<JavaSerialized<T>, JavaSerialized<U>, JavaSerialized<R>>(
            context(),
            new InScala<>(
                (first, second) ->
                    JavaConverters.asScalaIterator(
                        wrapped(join.of(opened(first), opened(second))))),
            rdd,
            other.rdd,
            false,
            anyType(),
            anyType(),
            anyType()));
  }

  public Blocks<T> union(Blocks<T> other) {
    return new Blocks<>(rdd.union(other.rdd));
  }

  /**
   * A partition for each of some sets of these partitions, with their values in order. Nothing is
   * shuffled: a partition that is in several sets is read several times, and so should be cached.
   */
  public Blocks<T> picking(List<int[]> sets) {
    return new Blocks<>(new PickedRdd<>(rdd, sets));
  }

  /** Shuffles the messages that each value gives, as {@link #deliver} does. */
  public <R> Blocks<R> send(
      Step<T, Iterator<Map.Entry<Integer, R>>> messages, int partitions, Scratch scratch) {
    return deliver(flatMap(messages), partitions, scratch);
  }

  /** Moves each value to the partition that its key names, where they come in any order. */
  public static <T> Blocks<T> deliver(
      Blocks<Map.Entry<Integer, T>> addressed, int partitions, Scratch scratch) {
    JavaRDD<Tuple2<Integer, JavaSerialized<T>>> pairs =
        addressed.rows(
            sent ->
                List.of(new Tuple2<>(sent.getKey(), new JavaSerialized<>(sent.getValue())))
                    .iterator());
    return new Blocks<>(scratch.shuffle(JavaPairRDD.fromJavaRDD(pairs), partitions).rdd());
  }

  /** Gives the values the name by which Spark's UI shows them. */
  public Blocks<T> named(String name) {
    rdd.setName(JobNames.PREFIX + name);
    return this;
  }

  /** Keeps the values under a name, until they or the scratch are released. */
  public Blocks<T> cache(String name, Scratch scratch) {
    scratch.cache(named(name).rdd.toJavaRDD());
    return this;
  }

  /** Keeps the values under a name until they are released. */
  public Blocks<T> cache(String name, StorageLevel level) {
    named(name).rdd.persist(level);
    return this;
  }

  /**
   * The cached values, of which each partition has one. One that has come from another executor or
   * from disk, and fails a test, is computed again and cached where the task is.
   */
  public Blocks<T> recomputing(Step<T, Boolean> useless) {
    return new Blocks<>(new RecomputedRdd<>(rdd, useless));
  }

  /** Makes cached values forget, after their next job, how they were computed. */
  public void cutLineage() {
    rdd.localCheckpoint();
  }

  public void release() {
    Scratch.release(rdd.toJavaRDD());
  }

  /**
   * Tells Spark that the values depend on the order in which their rows came. If that order can
   * change, as after a shuffle, Spark then repeats the whole stage when part of it is lost, or
   * fails the job. It never mixes rows of two attempts.
   */
  public Blocks<T> orderSensitive() {
    return new Blocks<>(new QuickRdds.OrderSensitive<>(rdd));
  }

  /** The same partitions, each with the place where it would best run, as Spark spells those. */
  public Blocks<T> preferring(String[] places) {
    return new Blocks<>(new QuickRdds.Placed<>(rdd, places));
  }

  /** The same partitions in a stage whose tasks all run at once. */
  public Blocks<T> barrier() {
    return new Blocks<>(
        rdd.barrier()
            .mapPartitions(new QuickRdds.Same<>(), false, QuickRdds.<JavaSerialized<T>>anyType()));
  }

  /** Computes all values and leaves them where they are. */
  public long count() {
    return map(value -> 1L).reduce(Long::sum).orElse(0L);
  }

  /** The first values, from as few partitions as hold them. */
  public List<T> take(int count) {
    return rdd.toJavaRDD().take(count).stream().map(held -> held.value).toList();
  }

  /** All values, in order. */
  @SuppressWarnings("unchecked") // Each task returns what the function does.
  public List<T> collect() {
    InScala<TaskContext, scala.collection.Iterator<JavaSerialized<T>>, Object> listing =
        new InScala<>((task, own) -> new JavaSerialized<>(Iterators.toList(opened(own))));
    return Arrays.stream((Object[]) context().runJob(rdd, listing, QuickRdds.<Object>anyType()))
        .flatMap(own -> ((JavaSerialized<List<T>>) own).value.stream())
        .toList();
  }

  /** As the other {@code reduce}, for small values. */
  public Optional<T> reduce(Join<T, T, T> merge) {
    return reduce(merge, SMALL_FAN_IN, SMALL_FAN_IN);
  }

  /**
   * Merges the values in a tree and in their order, so that sums are the same in every run.
   *
   * @param merge it may change and return its first argument, unless that is a cached value
   * @param fanIn the partitions whose results one task merges
   * @param atDriver the most results that reach the driver
   */
  public Optional<T> reduce(Join<T, T, T> merge, int fanIn, int atDriver) {
    Blocks<Map.Entry<Integer, T>> level =
        mapPartitions((partition, own) -> merged(partition, own, merge));
    try (Scratch scratch = new Scratch(StorageLevel.NONE())) {
      while (level.partitions() > atDriver) {
        level =
            level
                .send(
                    part -> List.of(Map.entry(part.getKey() / fanIn, part)).iterator(),
                    (level.partitions() - 1) / fanIn + 1,
                    scratch)
                .mapPartitions((partition, arrived) -> merged(partition, inOrder(arrived), merge));
      }
      return level.collect().stream().map(Map.Entry::getValue).reduce(merge::of);
    }
  }

  /** A partition's values as one, under its number; nothing if it has none. */
  private static <T> Iterator<Map.Entry<Integer, T>> merged(
      int partition, Iterator<T> values, Join<T, T, T> merge) {
    if (!values.hasNext()) {
      return Collections.emptyIterator();
    }
    T all = values.next();
    while (values.hasNext()) {
      all = merge.of(all, values.next());
    }
    return List.<Map.Entry<Integer, T>>of(new SimpleImmutableEntry<>(partition, all)).iterator();
  }

  private static <T> Iterator<T> inOrder(Iterator<Map.Entry<Integer, T>> parts) {
    return Iterators.toList(parts).stream()
        .sorted(Map.Entry.comparingByKey())
        .map(Map.Entry::getValue)
        .iterator();
  }

  private static <T> Iterator<JavaSerialized<T>> wrapped(Iterator<T> values) {
    return Iterators.map(values, JavaSerialized::new);
  }

  private static <T> Iterator<T> opened(Iterator<JavaSerialized<T>> values) {
    return Iterators.map(values, held -> held.value);
  }

  private static <T> Iterator<T> opened(scala.collection.Iterator<JavaSerialized<T>> values) {
    return opened(JavaConverters.asJavaIterator(values));
  }
}
