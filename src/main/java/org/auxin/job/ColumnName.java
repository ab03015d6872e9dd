package org.auxin.job;

import org.apache.spark.sql.types.StructType;
import org.auxin.spark.rows.FeatureColumn;

/**
 * The name of a column that a job looks for.
 *
 * @param isGiven whether the user chose the name, so that the column must exist; a default need not
 */
public record ColumnName(String name, boolean isGiven) {
  /** The name if the rows have such a column, and else empty. */
  public String in(StructType schema) {
    if (isGiven && !name.isEmpty()) {
      FeatureColumn.field(schema, name);
    }
    return schema.getFieldIndex(name).isDefined() ? name : "";
  }
}
