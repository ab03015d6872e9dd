package org.auxin.sql.nearest;

import java.io.Serializable;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.VectorCosineSimilarity;
import org.apache.spark.sql.catalyst.expressions.VectorInnerProduct;
import org.apache.spark.sql.catalyst.expressions.VectorL2Distance;
import org.auxin.search.Metric;

/**
 * The request of a join.
 *
 * @param recall 1 for an exact join
 * @param outer whether a query with no neighbours is kept
 * @param greatestFirst whether it ranks by similarity. Spark takes NaN for the greatest of all
 *     values, so a NaN then comes first, and otherwise last
 */
public record NearestSpec(int k, Metric metric, double recall, boolean outer, boolean greatestFirst)
    implements Serializable {
  /** Spark's function for the metric. */
  Expression function(Expression query, Expression vector) {
    return switch (metric) {
      case L2 -> new VectorL2Distance(query, vector);
      case COSINE -> new VectorCosineSimilarity(query, vector);
      case DOT -> new VectorInnerProduct(query, vector);
      case JACCARD -> throw new IllegalStateException("no function of Spark's ranks by Jaccard");
    };
  }

  /** As {@code EXPLAIN} shows it. */
  @Override
  public String toString() {
    return (outer ? "LeftOuter" : "Inner")
        + ", k="
        + k
        + ", metric="
        + metric
        + (recall == 1 ? ", exact" : ", recall=" + recall);
  }
}
