package org.auxin.sql;

import org.apache.spark.sql.SparkSessionExtensions;
import org.auxin.spark.SparkVersion;
import org.slf4j.LoggerFactory;
import scala.runtime.AbstractFunction1;
import scala.runtime.BoxedUnit;

/**
 * The entry for {@code spark.sql.extensions}. It adds functions that apply saved models and, where
 * Spark has {@code NEAREST BY} joins, runs those on Auxin's search.
 */
public final class AuxinExtensions extends AbstractFunction1<SparkSessionExtensions, BoxedUnit> {
  private static final String SPARK_JOIN =
      "org.apache.spark.sql.catalyst.plans.logical.NearestByJoin";

  /** Found by name, because it cannot be compiled for an earlier Spark, nor loaded in one. */
  private static final String REWRITE = "org.auxin.sql.nearest.NearestExtension";

  @Override
  public BoxedUnit apply(SparkSessionExtensions extensions) {
    SparkVersion.check();
    for (ModelFunction function : ModelFunction.values()) {
      function.inject(extensions);
    }
    extensions.injectPostHocResolutionRule(session -> new ProbabilityKeys());
    try {
      Class.forName(SPARK_JOIN, false, SparkSessionExtensions.class.getClassLoader());
      Class.forName(REWRITE)
          .getMethod("inject", SparkSessionExtensions.class)
          .invoke(null, extensions);
    } catch (ClassNotFoundException e) {
      LoggerFactory.getLogger(AuxinExtensions.class)
          .info("This Spark has no NEAREST BY join to speed up.");
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("the rewrite of NEAREST BY joins cannot be loaded", e);
    }
    return BoxedUnit.UNIT;
  }
}
