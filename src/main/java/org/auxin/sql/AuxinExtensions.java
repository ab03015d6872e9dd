package org.auxin.sql;

import org.apache.spark.sql.SparkSessionExtensions;
import org.apache.spark.sql.catalyst.expressions.ExpressionInfo;
import org.apache.spark.sql.internal.SQLConf;
import org.auxin.error.UserException;
import org.auxin.search.SearchFlags;
import org.auxin.spark.SparkVersion;
import org.slf4j.LoggerFactory;
import scala.runtime.AbstractFunction1;
import scala.runtime.BoxedUnit;

/**
 * The entry for {@code spark.sql.extensions}. It adds functions that apply saved models and find
 * neighbours and, where Spark has {@code NEAREST BY} joins, runs those on Auxin's search.
 */
public final class AuxinExtensions extends AbstractFunction1<SparkSessionExtensions, BoxedUnit> {
  private static final String RECALL = "spark.auxin.recall";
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
    KnnFunction.inject(extensions);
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

  /** The recall that a session's approximate searches have by default. */
  public static double recall(SQLConf settings) {
    String given = settings.getConfString(RECALL, String.valueOf(SearchFlags.RECALL.unset()));
    try {
      return SearchFlags.RECALL.parse(given.strip());
    } catch (UserException e) {
      throw e.reworded(String.valueOf(e.getMessage()).replace(SearchFlags.RECALL.name(), RECALL));
    }
  }

  /** A function's entry in {@code DESCRIBE FUNCTION}. */
  static ExpressionInfo info(String name, String usage) {
    return new ExpressionInfo(
        AuxinExtensions.class.getName(), null, name, usage, "", "", "", "", "", "", "java_udf");
  }
}
