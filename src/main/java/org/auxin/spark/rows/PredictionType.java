package org.auxin.spark.rows;

import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.model.format.Labels;

/** The Spark type of a column of predictions. */
public final class PredictionType {
  private PredictionType() {}

  public static DataType of(Labels.Type type) {
    return switch (type) {
      case NUMBER -> DataTypes.DoubleType;
      case TEXT -> DataTypes.StringType;
      case BOOLEAN -> DataTypes.BooleanType;
    };
  }
}
