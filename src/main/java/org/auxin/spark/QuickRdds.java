package org.auxin.spark;

import java.io.Serializable;
import java.util.List;
import org.apache.spark.Partition;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.RDD;
import org.apache.spark.rdd.ZippedPartitionsRDD2;
import scala.collection.Iterator;
import scala.collection.JavaConverters;
import scala.reflect.ClassTag;
import scala.runtime.AbstractFunction2;

/**
 * Operations on RDDs with one element in each partition, for jobs that take only milliseconds.
 * Spark's own wrap a function in Scala lambdas, and to clean those it parses class files and
 * serialises the function anew in every call.
 */
final class QuickRdds {
  private QuickRdds() {}

  /** A function of one element. */
  @FunctionalInterface
  interface Mapper<A, R> extends Serializable {
    R of(A element);
  }

  /** A function of two RDDs' elements in one partition. */
  @FunctionalInterface
  interface Zipper<A, B, R> extends Serializable {
    R of(A first, B second);
  }

  static <A, R> JavaRDD<R> map(JavaRDD<A> rdd, Mapper<A, R> mapper) {
    return new Mapped<>(rdd, mapper).toJavaRDD();
  }

  static <A, B, R> JavaRDD<R> zip(JavaRDD<A> first, JavaRDD<B> second, Zipper<A, B, R> zipper) {
    return new ZippedPartitionsRDD2<A, B, R>(
            first.context(),
            new Zipping<>(zipper),
            first.rdd(),
            second.rdd(),
            false,
            first.classTag(),
            second.classTag(),
            anyType())
        .toJavaRDD();
  }

  /** The same as {@code rdd.map(mapper).collect()}. */
  @SuppressWarnings("unchecked") // Each task returns what the mapper does.
  static <A, R> List<R> collect(JavaRDD<A> rdd, Mapper<A, R> mapper) {
    ClassTag<R> type = anyType();
    return List.of((R[]) rdd.context().runJob(rdd.rdd(), new Collecting<>(mapper), type));
  }

  /** A partition's one element. Spark unlocks a cached block only once it is read to the end. */
  static <T> T only(java.util.Iterator<T> elements) {
    T element = elements.next();
    if (elements.hasNext()) {
      throw new IllegalStateException("a partition holds more than one block");
    }
    return element;
  }

  private static <T> T only(Iterator<T> elements) {
    return only(JavaConverters.asJavaIterator(elements));
  }

  /** As in all of Spark's Java API, elements are held as plain objects. */
  private static <T> ClassTag<T> anyType() {
    return ClassTag.apply(Object.class);
  }

  private static <T> Iterator<T> single(T element) {
    return JavaConverters.asScalaIterator(List.of(element).iterator());
  }

  private static final class Mapped<A, R> extends RDD<R> {
    private static final long serialVersionUID = 1L;
    private final RDD<A> source;
    private final Mapper<A, R> mapper;

    Mapped(JavaRDD<A> source, Mapper<A, R> mapper) {
      super(source.rdd(), anyType());
      this.source = source.rdd();
      this.mapper = mapper;
    }

    @Override
    public Iterator<R> compute(Partition partition, TaskContext task) {
      return single(mapper.of(only(source.iterator(partition, task))));
    }

    @Override
    public Partition[] getPartitions() {
      return source.partitions();
    }
  }

  private static final class Zipping<A, B, R>
      extends AbstractFunction2<Iterator<A>, Iterator<B>, Iterator<R>> implements Serializable {
    private static final long serialVersionUID = 1L;
    private final Zipper<A, B, R> zipper;

    Zipping(Zipper<A, B, R> zipper) {
      this.zipper = zipper;
    }

    @Override
    public Iterator<R> apply(Iterator<A> first, Iterator<B> second) {
      return single(zipper.of(only(first), only(second)));
    }
  }

  private static final class Collecting<A, R> extends AbstractFunction2<TaskContext, Iterator<A>, R>
      implements Serializable {
    private static final long serialVersionUID = 1L;
    private final Mapper<A, R> mapper;

    Collecting(Mapper<A, R> mapper) {
      this.mapper = mapper;
    }

    @Override
    public R apply(TaskContext task, Iterator<A> elements) {
      return mapper.of(only(elements));
    }
  }
}
