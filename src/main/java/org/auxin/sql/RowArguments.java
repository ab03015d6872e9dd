package org.auxin.sql;

import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GetStructField;
import org.apache.spark.sql.catalyst.expressions.NamedExpression;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Audience;
import org.auxin.error.UserException;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.input.image.ImageColumn;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.InputSpec;

/** A function's arguments as the columns of a row. A lone struct stands for its fields. */
final class RowArguments {
  private final List<Expression> values = new ArrayList<>();
  private StructType schema = new StructType();

  RowArguments(List<Expression> arguments) {
    if (arguments.size() == 1
        && arguments.get(0).dataType() instanceof StructType struct
        && !ImageColumn.isSparkImage(struct)) {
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

  List<Expression> values() {
    return values;
  }

  /** The model's features among the arguments: a column of vectors, or the columns of a table. */
  FeatureSource features(InputSpec spec, String function) {
    boolean oneVector =
        schema.size() == 1
            && (FeatureColumn.holdsVectors(schema.fields()[0])
                || ImageColumn.isSparkImage(schema.fields()[0].dataType()));
    boolean images =
        spec.image().isPresent() && ImageColumn.in(schema, Columns.FEATURES).isPresent();
    String vectors =
        oneVector
            ? schema.fieldNames()[0]
            : images || spec.table().isEmpty() ? Columns.FEATURES : "";
    if (!images && !vectors.isEmpty() && schema.getFieldIndex(vectors).isEmpty()) {
      throw UserException.of(
          "This model was trained on vectors, so %s takes one ML Vector or array of numbers after the folder. Make one with array(...).",
          function);
    }
    return FeatureSource.of(
        spec, schema, vectors, ReadOptions.defaults(), Audience.WITHOUT_SETTINGS);
  }

  private void add(String name, Expression value) {
    values.add(value);
    schema = schema.add(name, value.dataType());
  }
}
