package org.auxin.input.columnar;

import org.apache.spark.sql.Column;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.NumberCell;
import org.auxin.table.parse.DecimalMark;
import org.jspecify.annotations.Nullable;

/** Reads a DataFrame's labels or weights as numbers. Text is parsed as a file's cells are. */
public final class FrameNumbers {
  private FrameNumbers() {}

  /**
   * The column as doubles, with null for a gap. A task refuses text that is no number.
   *
   * @param remedy a sentence for a column or a cell that holds something else
   */
  public static Column of(StructType schema, String name, ReadOptions options, String remedy) {
    DataType type = FeatureColumn.field(schema, name).dataType();
    if (type instanceof NumericType) {
      return FeatureColumn.named(name).cast(DataTypes.DoubleType);
    }
    if (!(type instanceof StringType)) {
      throw UserException.of(
          "Column %s is of type %s, and holds no numbers. %s", name, type.simpleString(), remedy);
    }
    DecimalMark mark =
        options
            .decimalMark()
            .or(() -> Columns.markOf(schema.apply(name)))
            .orElse(DecimalMark.POINT);
    UDF1<@Nullable String, @Nullable Double> parse =
        text -> text == null ? null : NumberCell.read(FrameTable.NAME, name, text, mark, remedy);
    return functions.udf(parse, DataTypes.DoubleType).apply(FeatureColumn.named(name));
  }
}
