package org.auxin.spark.rdd;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.Partition;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.RDD;
import org.apache.spark.rdd.ZippedPartitionsRDD2;
import scala.Tuple2;
import scala.collection.JavaConverters;
import scala.reflect.ClassTag;
import scala.runtime.AbstractFunction2;

/**
 * Operations on RDDs, for jobs that take only milliseconds. Spark's own wrap a function in Scala
 * lambdas, and to clean those it parses class files and serialises the function anew in every call.
 */
public final class QuickRdds {
  private QuickRdds() {}

  /** A function of one value. */
  @FunctionalInterface
  public interface Mapper<A, R> extends Serializable {
    R of(A value);
  }

  /** A function of what two RDDs hold in one partition. */
  @FunctionalInterface
  public interface Zipper<A, B, R> extends Serializable {
    R of(A first, B second);
  }

  public static <A, R> JavaRDD<R> mapPartitions(
      JavaRDD<A> rdd, Mapper<Iterator<A>, Iterator<R>> mapper) {
    return new Mapped<>(rdd, mapper).toJavaRDD();
  }

  public static <A, R> JavaRDD<R> map(JavaRDD<A> rdd, Mapper<A, R> mapper) {
    return mapPartitions(rdd, elements -> Iterators.map(elements, mapper::of));
  }

  public static <A, B, R> JavaRDD<R> zipPartitions(
      JavaRDD<A> first, JavaRDD<B> second, Zipper<Iterator<A>, Iterator<B>, Iterator<R>> zipper) {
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

  /** For RDDs with one element in each partition. */
  public static <A, B, R> JavaRDD<R> zip(
      JavaRDD<A> first, JavaRDD<B> second, Zipper<A, B, R> zipper) {
    return zipPartitions(
        first,
        second,
        (firsts, seconds) -> List.of(zipper.of(only(firsts), only(seconds))).iterator());
  }

  /** Shuffles each value to the partition whose number is its key. */
  public static <T extends Serializable> JavaRDD<T> send(
      JavaRDD<Tuple2<Integer, JavaSerialized<T>>> addressed, int partitions) {
    return map(
        JavaPairRDD.fromJavaRDD(addressed)
            .partitionBy(new IdentityPartitioner(partitions))
            .rdd()
            .toJavaRDD(),
        arrived -> arrived._2().value);
  }

  /** The same as {@code rdd.map(mapper).collect()}, for one element in each partition. */
  @SuppressWarnings("unchecked") // Each task returns what the mapper does.
  public static <A, R> List<R> collect(JavaRDD<A> rdd, Mapper<A, R> mapper) {
    ClassTag<R> type = anyType();
    return List.of((R[]) rdd.context().runJob(rdd.rdd(), new Collecting<>(mapper), type));
  }

  /** A partition's one element. Spark unlocks a cached block only once it is read to the end. */
  public static <T> T only(Iterator<T> elements) {
    T element = elements.next();
    if (elements.hasNext()) {
      throw new IllegalStateException("a partition holds more than one block");
    }
    return element;
  }

  /** As in all of Spark's Java API, elements are held as plain objects. */
  private static <T> ClassTag<T> anyType() {
    return ClassTag.apply(Object.class);
  }

  private static final class Mapped<A, R> extends RDD<R> {
    private static final long serialVersionUID = 1L;

    private final RDD<A> source;
    private final Mapper<Iterator<A>, Iterator<R>> mapper;

    Mapped(JavaRDD<A> source, Mapper<Iterator<A>, Iterator<R>> mapper) {
      super(source.rdd(), anyType());
      this.source = source.rdd();
      this.mapper = mapper;
    }

    @Override
    public scala.collection.Iterator<R> compute(Partition partition, TaskContext task) {
      return JavaConverters.asScalaIterator(
          mapper.of(JavaConverters.asJavaIterator(source.iterator(partition, task))));
    }

    @Override
    public Partition[] getPartitions() {
      return source.partitions();
    }
  }

  private static final class Zipping<A, B, R>
      extends AbstractFunction2<
          scala.collection.Iterator<A>, scala.collection.Iterator<B>, scala.collection.Iterator<R>>
      implements Serializable {
    private static final long serialVersionUID = 1L;

    private final Zipper<Iterator<A>, Iterator<B>, Iterator<R>> zipper;

    Zipping(Zipper<Iterator<A>, Iterator<B>, Iterator<R>> zipper) {
      this.zipper = zipper;
    }

    @Override
    public scala.collection.Iterator<R> apply(
        scala.collection.Iterator<A> first, scala.collection.Iterator<B> second) {
      return JavaConverters.asScalaIterator(
          zipper.of(JavaConverters.asJavaIterator(first), JavaConverters.asJavaIterator(second)));
    }
  }

  private static final class Collecting<A, R>
      extends AbstractFunction2<TaskContext, scala.collection.Iterator<A>, R>
      implements Serializable {
    private static final long serialVersionUID = 1L;

    private final Mapper<A, R> mapper;

    Collecting(Mapper<A, R> mapper) {
      this.mapper = mapper;
    }

    @Override
    public R apply(TaskContext task, scala.collection.Iterator<A> elements) {
      return mapper.of(only(JavaConverters.asJavaIterator(elements)));
    }
  }
}
