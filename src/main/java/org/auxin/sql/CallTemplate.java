package org.auxin.sql;

import java.util.List;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.types.StructType;
import scala.runtime.AbstractPartialFunction;

/**
 * A function's expression over the columns of a row, in whose places each call puts its arguments.
 * Catalyst compares user-defined functions by identity, so only calls from one template can be
 * equal, as {@code GROUP BY} and the cache of tables need.
 */
record CallTemplate(Expression expression, List<ExprId> columns) {
  /**
   * Spark resolves the column on an empty table, so SQL shares its way from cells to features with
   * the Spark ML models.
   */
  static CallTemplate of(SparkSession spark, StructType schema, Column column) {
    Project resolved =
        (Project)
            spark
                .createDataFrame(List.<Row>of(), schema)
                .select(column.as("result"))
                .queryExecution()
                .analyzed();
    return new CallTemplate(
        (Expression) resolved.projectList().head(),
        ScalaLists.toJava(resolved.child().output()).stream().map(Attribute::exprId).toList());
  }

  Expression bind(List<Expression> values) {
    return expression.transformUp(
        new AbstractPartialFunction<Expression, Expression>() {
          @Override
          public boolean isDefinedAt(Expression part) {
            return part instanceof Attribute || part instanceof Alias;
          }

          @Override
          public Expression apply(Expression part) {
            return part instanceof Alias alias
                ? alias.child()
                : values.get(columns.indexOf(((Attribute) part).exprId()));
          }
        });
  }
}
