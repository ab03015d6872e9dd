package org.auxin.sql.nearest;

import org.apache.spark.sql.SparkSessionExtensions;

/** Adds the rewrite of {@code NEAREST BY} joins, and the planning of what it makes. */
public final class NearestExtension {
  private NearestExtension() {}

  public static void inject(SparkSessionExtensions extensions) {
    // These rules run after Spark has checked a query, and before its optimizer expands the join.
    extensions.injectPlanNormalizationRule(spark -> new NearestRewrite());
    extensions.injectOptimizerRule(spark -> new QueryFilters());
    extensions.injectPlannerStrategy(spark -> new NearestStrategy());
  }
}
