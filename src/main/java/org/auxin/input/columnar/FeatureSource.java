package org.auxin.input.columnar;

import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.input.source.Columns;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.parse.VectorText;
import org.jspecify.annotations.Nullable;

/**
 * The features of a DataFrame's rows: one of its columns, or the encoding of its plain columns.
 *
 * @param column what to select for the features
 * @param form how to read the selected values; an encoding has a name that no other column has
 */
public record FeatureSource(Column column, FeatureColumn form, boolean isEncoded) {
  /** A column that holds vectors already, or lists of numbers as text, as a file's column may. */
  public static FeatureSource ofVectors(StructType schema, String name) {
    if (!(FeatureColumn.field(schema, name).dataType() instanceof StringType)) {
      FeatureColumn vectors = FeatureColumn.of(schema, name);
      return new FeatureSource(vectors.column(), vectors, false);
    }
    UDF1<@Nullable String, float @Nullable []> parse =
        text -> {
          float[] values = text == null ? null : VectorText.parse(text);
          if (text != null && values == null) {
            throw UserException.of(
                "Column %s holds '%.40s', but the model takes vectors. Write them as in [0.5, 1.5], or give ML Vectors or arrays.",
                name, text);
          }
          return values;
        };
    return new FeatureSource(
        functions.udf(parse, Columns.FLOATS).apply(FeatureColumn.named(name)),
        new FeatureColumn(
            FeatureColumn.unusedName(schema, name), FeatureColumn.Form.ARRAY, InputSpec.NONE),
        true);
  }

  /** The rows with a column that {@link #form} describes. */
  public Dataset<?> addTo(Dataset<?> data) {
    return isEncoded ? data.select(functions.col("*"), named(form.name())) : data;
  }

  /** The features under this name, with the layout as their metadata. */
  public Column named(String name) {
    return column.as(name, FeatureColumn.metadataOf(form.spec()));
  }
}
