package org.auxin.sql.nearest;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.rules.Rule;
import scala.runtime.AbstractPartialFunction;

/**
 * Moves the conditions that concern only the queries below the join, so that the other queries are
 * not searched for. A condition on the base would change who is nearest, and stays.
 */
final class QueryFilters extends Rule<LogicalPlan> {
  @Override
  public LogicalPlan apply(LogicalPlan plan) {
    return plan.transformDown(
        new AbstractPartialFunction<LogicalPlan, LogicalPlan>() {
          @Override
          public boolean isDefinedAt(LogicalPlan node) {
            return node instanceof Filter filter && filter.child() instanceof AuxinNearestJoin;
          }

          @Override
          public LogicalPlan apply(LogicalPlan node) {
            return moved((Filter) node, (AuxinNearestJoin) ((Filter) node).child());
          }
        });
  }

  private static LogicalPlan moved(Filter filter, AuxinNearestJoin join) {
    Map<Boolean, List<Expression>> parts =
        conjuncts(filter.condition())
            .collect(
                Collectors.partitioningBy(
                    part ->
                        part.deterministic() && part.references().subsetOf(join.left.outputSet())));
    List<Expression> below = parts.getOrDefault(true, List.of());
    return below.isEmpty()
        ? filter
        : filtered(
            parts.getOrDefault(false, List.of()),
            new AuxinNearestJoin(
                filtered(below, join.left), join.right, join.query, join.vector, join.spec));
  }

  private static LogicalPlan filtered(List<Expression> conditions, LogicalPlan rows) {
    return conditions.stream()
        .reduce(And::new)
        .<LogicalPlan>map(all -> new Filter(all, rows))
        .orElse(rows);
  }

  private static Stream<Expression> conjuncts(Expression condition) {
    return condition instanceof And both
        ? Stream.concat(conjuncts(both.left()), conjuncts(both.right()))
        : Stream.of(condition);
  }
}
