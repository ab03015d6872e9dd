package org.auxin.spark.rdd;

import java.util.function.Supplier;
import org.apache.spark.SparkContext;

/** Tells Spark's UI what a job is for. The caller's job group and tags are left alone. */
public final class JobNames {
  static final String PREFIX = "auxin: ";

  private static final String DESCRIPTION = "spark.job.description";

  private JobNames() {}

  /** Describes the jobs that this thread runs for some work, and then restores the description. */
  public static <T> T during(SparkContext context, String name, Supplier<T> work) {
    String before = context.getLocalProperty(DESCRIPTION);
    context.setLocalProperty(DESCRIPTION, PREFIX + name);
    try {
      return work.get();
    } finally {
      context.setLocalProperty(DESCRIPTION, before);
    }
  }
}
