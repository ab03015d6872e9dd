package org.auxin.spark;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import scala.collection.Iterator;
import scala.reflect.ClassTag;
import scala.runtime.AbstractFunction2;

/**
 * Actions for jobs that take only milliseconds. Spark's own pass Scala lambdas, and to clean those
 * it parses the class files of RDD and SparkContext anew in every job.
 */
public final class QuickJobs {
  private QuickJobs() {}

  /** The same as {@code rdd.collect()}. */
  @SuppressWarnings("unchecked") // Each task returns a list of the RDD's elements.
  public static <T> List<T> collect(JavaRDD<T> rdd) {
    List<T> all = new ArrayList<>();
    Object parts = rdd.context().runJob(rdd.rdd(), new ToList<T>(), ClassTag.apply(List.class));
    for (List<T> part : (List<T>[]) parts) {
      all.addAll(part);
    }
    return all;
  }

  private static final class ToList<T> extends AbstractFunction2<TaskContext, Iterator<T>, List<T>>
      implements Serializable {
    private static final long serialVersionUID = 1L;

    @Override
    public List<T> apply(TaskContext task, Iterator<T> elements) {
      List<T> list = new ArrayList<>();
      while (elements.hasNext()) {
        list.add(elements.next());
      }
      return list;
    }
  }
}
