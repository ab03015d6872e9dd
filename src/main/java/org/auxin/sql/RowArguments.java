package org.auxin.sql;

import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GetStructField;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.catalyst.plans.logical.Project;
import org.apache.spark.sql.types.StructType;
import scala.PartialFunction;
import scala.runtime.AbstractPartialFunction;

/** A function's arguments as the columns of a row. A lone struct stands for its fields. */
final class RowArguments {
  private final List<Expression> values = new ArrayList<>();
  private StructType schema = new StructType();

  RowArguments(List<Expression> arguments) {
    if (arguments.size() == 1 && arguments.get(0).dataType() instanceof StructType struct) {
      for (String name : struct.fieldNames()) {
        add(name, new GetStructField(arguments.get(0), values.size(), scala.Option.apply(name)));
      }
      return;
    }
    for (Expression argument : arguments) {
      add(
          argument instanceof NamedExpression named
              ? named.name()
              : "argument " + (values.size() + 2),
          argument instanceof Alias alias ? alias.child() : argument);
    }
  }

  StructType schema() {
    return schema;
  }

  /**
   * A column of the {@link #schema} as an expression of the arguments. Spark resolves it on an
   * empty table, so SQL shares its way from cells to features with the Spark ML models.
   */
  Expression bind(SparkSession spark, Column column) {
    Project resolved =
        (Project)
            spark
                .createDataFrame(List.<Row>of(), schema)
                .select(column.as("result"))
                .queryExecution()
                .analyzed();
    List<Attribute> columns = ScalaLists.toJava(resolved.child().output());
    PartialFunction<Expression, Expression> substitute =
        new AbstractPartialFunction<>() {
          @Override
          public boolean isDefinedAt(Expression expression) {
            return expression instanceof Attribute || expression instanceof Alias;
          }

          @Override
          public Expression apply(Expression expression) {
            return expression instanceof Alias alias
                ? alias.child()
                : values.get(
                    columns.stream()
                        .map(Attribute::exprId)
                        .toList()
                        .indexOf(((Attribute) expression).exprId()));
          }
        };
    return ((Expression) resolved.projectList().head()).transformUp(substitute);
  }

  private void add(String name, Expression value) {
    values.add(value);
    schema = schema.add(name, value.dataType());
  }
}
