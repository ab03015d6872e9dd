package org.auxin.spark.rows;

import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.FractionalType;

/** The one spelling of an id: 12345678 is the same text as a long, a double or a decimal. */
public final class IdText {
  private IdText() {}

  /** The values of a column of this type as text. */
  public static Column of(Column id, DataType type) {
    if (!(type instanceof FractionalType)) {
      return id.cast(DataTypes.StringType);
    }
    return functions.regexp_replace(
        functions
            .when(
                functions.abs(id).lt(1e18).and(id.mod(1).equalTo(0)),
                id.cast(DataTypes.LongType).cast(DataTypes.StringType))
            .otherwise(id.cast(DataTypes.StringType)),
        "\\.0+$",
        "");
  }
}
