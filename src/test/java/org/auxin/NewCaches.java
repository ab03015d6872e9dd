package org.auxin;

import java.util.List;
import java.util.Set;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * The RDDs that were cached since it was made. Counting all of them would not do, because those of
 * earlier tests may be collected as garbage at any time.
 */
public final class NewCaches {
  private final JavaSparkContext context = TestSpark.context();
  private final Set<Integer> older = Set.copyOf(context.getPersistentRDDs().keySet());

  public List<Integer> ids() {
    return context.getPersistentRDDs().keySet().stream().filter(id -> !older.contains(id)).toList();
  }
}
