package org.auxin.spark.rdd;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.Partition;
import org.apache.spark.TaskContext;
import org.apache.spark.rdd.DeterministicLevel;
import org.apache.spark.rdd.RDD;
import org.auxin.math.Backend;
import scala.collection.JavaConverters;
import scala.reflect.ClassTag;
import scala.runtime.AbstractFunction1;
import scala.runtime.AbstractFunction2;

/**
 * The RDDs behind {@link Blocks}. Spark's own operations wrap a function in Scala lambdas, and to
 * clean those it parses class files and serialises the function anew in every call. These take the
 * function as it is, which matters to jobs of a few milliseconds.
 */
final class QuickRdds {
  private QuickRdds() {}

  /** As in all of Spark's Java API, elements are held as plain objects. */
  static <T> ClassTag<T> anyType() {
    return ClassTag.apply(Object.class);
  }

  /**
   * Gives a task's matrix products all of its cores. The library starts with one thread, so a task
   * of one core need not even load it.
   */
  private static void useOwnCores() {
    int cores = TaskContext.get().cpus();
    if (cores > 1) {
      Backend.get().useThreads(cores);
    }
  }

  /** A function of each partition's number and elements. */
  static class Mapped<A, R> extends RDD<R> {

    private final Blocks.Join<Integer, Iterator<A>, Iterator<R>> function;

    Mapped(RDD<A> source, Blocks.Join<Integer, Iterator<A>, Iterator<R>> function) {
      super(source, anyType());
      this.function = function;
    }

    final RDD<A> source() {
      return firstParent(QuickRdds.<A>anyType());
    }

    @Override
    public scala.collection.Iterator<R> compute(Partition partition, TaskContext task) {
      useOwnCores();
      Iterator<A> elements = JavaConverters.asJavaIterator(source().iterator(partition, task));
      return JavaConverters.asScalaIterator(function.of(partition.index(), elements));
    }

    @Override
    public Partition[] getPartitions() {
      return source().partitions();
    }
  }

  /** The RDD of {@link Blocks#orderSensitive}. */
  static final class OrderSensitive<T> extends Mapped<T, T> {

    OrderSensitive(RDD<T> source) {
      super(source, (partition, elements) -> elements);
    }

    @Override
    public scala.Enumeration.Value getOutputDeterministicLevel() {
      return source().outputDeterministicLevel().equals(DeterministicLevel.DETERMINATE())
          ? DeterministicLevel.DETERMINATE()
          : DeterministicLevel.INDETERMINATE();
    }
  }

  /** The RDD of {@link Blocks#preferring}. */
  static final class Placed<T> extends Mapped<T, T> {

    private final transient String[] places;

    Placed(RDD<T> source, String[] places) {
      super(source, (partition, elements) -> elements);
      this.places = places;
    }

    /**
     * A list is a sequence in both Scala 2.12 and 2.13, which differ in the type that Spark names.
     */
    @Override
    public scala.collection.immutable.List<String> getPreferredLocations(Partition partition) {
      return JavaConverters.asScalaBuffer(List.of(places[partition.index()])).toList();
    }
  }

  /** A Java function where Spark takes a Scala one. */
  static final class InScala<A, B, R> extends AbstractFunction2<A, B, R> implements Serializable {

    private final Blocks.Join<A, B, R> function;

    InScala(Blocks.Join<A, B, R> function) {
      this.function = function;
    }

    @Override
    public R apply(A first, B second) {
      useOwnCores();
      return function.of(first, second);
    }
  }

  /** Spark's Java API has no barrier, and its Scala one takes a Scala function. */
  static final class Same<T> extends AbstractFunction1<T, T> implements Serializable {

    @Override
    public T apply(T value) {
      return value;
    }
  }
}
