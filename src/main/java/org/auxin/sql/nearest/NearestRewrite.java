package org.auxin.sql.nearest;

import static org.auxin.sql.ScalaLists.toJava;
import static org.auxin.sql.ScalaLists.toScala;

import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.expressions.SubExprUtils;
import org.apache.spark.sql.catalyst.plans.LeftOuter$;
import org.apache.spark.sql.catalyst.plans.NearestByDistance$;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.NearestByJoin;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.catalyst.rules.Rule;
import org.auxin.sql.AuxinExtensions;
import scala.runtime.AbstractPartialFunction;

/** Replaces each {@code NEAREST BY} join that a vector search can answer, and leaves the others. */
final class NearestRewrite extends Rule<LogicalPlan> {

  static final String ENABLED = "spark.auxin.nearest.enabled";

  @Override
  public LogicalPlan apply(LogicalPlan plan) {
    if (conf().getConfString(ENABLED, "true").strip().equalsIgnoreCase("false")) {
      return plan;
    }
    return plan.transformUpWithSubqueries(
        new AbstractPartialFunction<LogicalPlan, LogicalPlan>() {
          @Override
          public boolean isDefinedAt(LogicalPlan node) {
            return node instanceof NearestByJoin;
          }

          @Override
          public LogicalPlan apply(LogicalPlan node) {
            return rewritten((NearestByJoin) node).orElse(node);
          }
        });
  }

  private Optional<LogicalPlan> rewritten(NearestByJoin join) {
    boolean greatestFirst = !join.direction().equals(NearestByDistance$.MODULE$);
    Ranking ranking = Ranking.of(join.rankingExpression()).orElse(null);
    if (ranking == null) {
      return leftToSpark("its ranking is not a vector function, negated or shifted by a constant");
    }
    if (!ranking.findsNearest(greatestFirst)) {
      return leftToSpark("it asks for the farthest rows; check BY DISTANCE against BY SIMILARITY");
    }
    if (join.numResults() > RowChunk.MAX_NEIGHBOURS) {
      return leftToSpark("it asks for over " + RowChunk.MAX_NEIGHBOURS + " neighbours");
    }
    if (join.isStreaming()) {
      return leftToSpark("it reads a stream; join each batch in foreachBatch");
    }
    if (!join.rankingExpression().deterministic()) {
      return leftToSpark("its ranking is random");
    }
    if (join.exists(SubExprUtils::hasOuterReferences)) {
      return leftToSpark("it is inside a correlated subquery");
    }
    List<Expression> vectors = toJava(ranking.function().children());

    for (int query = 0; query < 2; query++) {
      if (vectors.get(query).references().subsetOf(join.left().outputSet())
          && vectors.get(1 - query).references().subsetOf(join.right().outputSet())) {
        Alias queries = named(vectors.get(query), "query");
        Alias base = named(vectors.get(1 - query), "vector");
        NearestSpec spec =
            new NearestSpec(
                join.numResults(),
                ranking.metric(),
                join.approx() ? AuxinExtensions.recall(conf()) : 1,
                join.joinType().equals(LeftOuter$.MODULE$),
                greatestFirst);
        return Optional.of(
            new Project(
                toScala(toJava(join.output())),
                new AuxinNearestJoin(
                    adding(join.left(), queries),
                    adding(join.right(), base),
                    queries.toAttribute(),
                    base.toAttribute(),
                    spec)));
      }
    }
    return leftToSpark("its function does not take one vector from each side");
  }

  private static Optional<LogicalPlan> leftToSpark(String reason) {
    SparkNearestJoin.warn(reason);
    return Optional.empty();
  }

  private static Alias named(Expression vector, String name) {
    return new Alias(
        vector,
        name,
        NamedExpression.newExprId(),
        toScala(List.of()),
        scala.Option.empty(),
        toScala(List.of()));
  }

  /** Spark works out the vectors, with its own generated code. */
  private static LogicalPlan adding(LogicalPlan side, Alias vector) {
    List<NamedExpression> columns = toJava(side.output());
    columns.add(vector);
    return new Project(toScala(columns), side);
  }
}
