package org.auxin.sql.nearest;

import java.util.Optional;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.Add;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.Subtract;
import org.apache.spark.sql.catalyst.expressions.UnaryMinus;
import org.apache.spark.sql.catalyst.expressions.VectorCosineSimilarity;
import org.apache.spark.sql.catalyst.expressions.VectorInnerProduct;
import org.apache.spark.sql.catalyst.expressions.VectorL2Distance;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.search.Metric;

/**
 * A join's ranking that orders rows as one of Spark's vector functions does, or in reverse. The
 * usual cosine distance, {@code 1 - vector_cosine_similarity(a, b)}, is one.
 *
 * @param negated whether the ranking falls as the function rises
 */
record Ranking(Expression function, Metric metric, boolean negated) {
  /** Looks through negation, widening to double, and the adding or subtracting of a constant. */
  static Optional<Ranking> of(Expression value) {
    if (value instanceof VectorL2Distance) {
      return Optional.of(new Ranking(value, Metric.L2, false));
    }
    if (value instanceof VectorCosineSimilarity) {
      return Optional.of(new Ranking(value, Metric.COSINE, false));
    }
    if (value instanceof VectorInnerProduct) {
      return Optional.of(new Ranking(value, Metric.DOT, false));
    }
    if (value instanceof Cast cast && cast.dataType().equals(DataTypes.DoubleType)) {
      return of(cast.child());
    }
    if (value instanceof UnaryMinus minus) {
      return of(minus.child()).map(Ranking::reversed);
    }
    if (value instanceof Subtract difference && isConstant(difference.left())) {
      return of(difference.right()).map(Ranking::reversed);
    }
    if (value instanceof Add sum && isConstant(sum.left())) {
      return of(sum.right());
    }
    if ((value instanceof Add || value instanceof Subtract)
        && isConstant(value.children().apply(1))) {
      return of(value.children().apply(0));
    }
    return Optional.empty();
  }

  /** Whether a join in this direction asks for the nearest rows, and not for the farthest. */
  boolean findsNearest(boolean greatestFirst) {
    boolean risesWithDistance = (metric == Metric.L2) != negated;
    return risesWithDistance != greatestFirst;
  }

  private Ranking reversed() {
    return new Ranking(function, metric, !negated);
  }

  private static boolean isConstant(Expression value) {
    return value.foldable()
        && value.eval(InternalRow.empty()) instanceof Number number
        && Double.isFinite(number.doubleValue());
  }
}
