package org.auxin.spark;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaSparkContext;
import org.auxin.math.Backend;
import org.auxin.rounds.Progress;

/**
 * Tells whether a cluster's executors have the bundled OpenBLAS. Only the first call in an
 * application runs a job.
 */
public final class BlasCheck {
  private static final Map<SparkContext, List<String>> FALLBACKS =
      Collections.synchronizedMap(new WeakHashMap<>());

  private BlasCheck() {}

  /** Warns of each other library that executors run on. */
  public static void warn(SparkContext context, Progress progress) {
    List<String> found = context.isLocal() ? ofThisJvm() : FALLBACKS.get(context);
    if (found == null) {
      found =
          JavaSparkContext.fromSparkContext(context)
              .parallelize(List.<String>of(), context.defaultParallelism())
              .mapPartitions(none -> ofThisJvm().iterator())
              .collect()
              .stream()
              .distinct()
              .toList();
      FALLBACKS.put(context, found);
    }
    found.forEach(library -> progress.warn(warning(library)));
  }

  /** The warning for a library, as {@link Backend#description} names it. */
  public static String warning(String library) {
    return "an executor runs on " + library + ", which may be much slower.";
  }

  private static List<String> ofThisJvm() {
    return Backend.get().isBundled() ? List.of() : List.of(Backend.get().description());
  }
}
