package org.auxin.sql;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Coalesce;
import org.apache.spark.sql.catalyst.expressions.ElementAt;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GetMapValue;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.rules.Rule;
import org.apache.spark.sql.catalyst.trees.TreeNodeTag;
import org.apache.spark.sql.catalyst.util.ArrayBasedMapData;
import org.apache.spark.sql.catalyst.util.GenericArrayData;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.unsafe.types.UTF8String;
import org.auxin.model.format.Labels;
import org.jspecify.annotations.Nullable;
import scala.runtime.AbstractPartialFunction;

/**
 * Lets {@code ['1']} and {@code ['1.0']} find the same class in a map from {@code
 * auxin_probability}. The map has one key for each class, so that its values add up to 1, and this
 * rule of the analyzer translates the key of each look-up in it.
 */
final class ProbabilityKeys extends Rule<LogicalPlan> {
  /** On a call of the function: a map from the other spellings of its keys to those keys. */
  private static final TreeNodeTag<Literal> SPELLINGS = new TreeNodeTag<>("auxin.spellings");

  /** Doubles hold every whole number of up to this many digits. */
  private static final int EXACT_DIGITS = 15;

  /** The keys of a classifier's map: its labels as their column spelt them. */
  static List<String> of(Labels labels) {
    return labels.names().stream()
        .map(name -> labels.integers() ? new BigDecimal(name).toBigInteger().toString() : name)
        .toList();
  }

  /** Marks a call that gives a map with these keys. */
  static void mark(Expression call, List<String> keys) {
    Map<String, String> others = new LinkedHashMap<>();
    for (String key : keys) {
      Optional<BigDecimal> whole =
          Labels.number(key)
              .map(BigDecimal::stripTrailingZeros)
              .filter(n -> n.scale() <= 0 && n.precision() - n.scale() <= EXACT_DIGITS);
      whole.ifPresent(number -> others.putIfAbsent(number.toBigInteger().toString(), key));
      whole.ifPresent(number -> others.putIfAbsent(Double.toString(number.doubleValue()), key));
    }
    keys.forEach(others::remove);
    if (!others.isEmpty()) {
      call.setTagValue(
          SPELLINGS,
          new Literal(
              new ArrayBasedMapData(
                  new GenericArrayData(
                      (Object) others.keySet().stream().map(UTF8String::fromString).toArray()),
                  new GenericArrayData(
                      (Object) others.values().stream().map(UTF8String::fromString).toArray())),
              DataTypes.createMapType(DataTypes.StringType, DataTypes.StringType, false)));
    }
  }

  @Override
  public LogicalPlan apply(LogicalPlan plan) {
    Map<ExprId, Literal> columns = new HashMap<>();
    findColumns(plan, columns);
    return plan.resolveExpressions(
        new AbstractPartialFunction<Expression, Expression>() {
          @Override
          public boolean isDefinedAt(Expression expression) {
            return translated(expression, columns) != null;
          }

          @Override
          public Expression apply(Expression lookUp) {
            Expression translated = translated(lookUp, columns);
            return translated == null ? lookUp : translated;
          }
        });
  }

  /** Follows the maps through aliases, from the leaves of the plan to its root. */
  private static void findColumns(LogicalPlan plan, Map<ExprId, Literal> columns) {
    ScalaLists.toJava(plan.children()).forEach(child -> findColumns(child, columns));
    for (Expression expression : ScalaLists.toJava(plan.expressions())) {
      if (expression instanceof Alias alias) {
        Literal spellings = spellings(alias.child(), columns);
        if (spellings != null) {
          columns.put(alias.exprId(), spellings);
        }
      }
    }
  }

  private static @Nullable Literal spellings(Expression map, Map<ExprId, Literal> columns) {
    if (map instanceof Attribute column) {
      return map.resolved() ? columns.get(column.exprId()) : null;
    }
    scala.Option<Literal> marked = map.getTagValue(SPELLINGS);
    return marked.isDefined() ? marked.get() : null;
  }

  /** The look-up with its key translated; null for any other expression. */
  private static @Nullable Expression translated(Expression lookUp, Map<ExprId, Literal> columns) {
    if (!(lookUp instanceof GetMapValue || lookUp instanceof ElementAt) || !lookUp.resolved()) {
      return null;
    }
    List<Expression> mapAndKey = new ArrayList<>(ScalaLists.toJava(lookUp.children()));
    Literal spellings = spellings(mapAndKey.get(0), columns);
    Expression key = mapAndKey.get(1);
    // A view's plan is analysed once by itself, and again within the query.
    boolean done =
        key instanceof Coalesce choice
            && choice.children().head() instanceof GetMapValue first
            && first.child().equals(spellings);
    if (spellings == null || done) {
      return null;
    }
    mapAndKey.set(
        1, new Coalesce(ScalaLists.toScala(List.of(new GetMapValue(spellings, key), key))));
    return lookUp.withNewChildren(ScalaLists.toScala(mapAndKey));
  }
}
