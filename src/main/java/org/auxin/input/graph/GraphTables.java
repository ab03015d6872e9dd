package org.auxin.input.graph;

import java.util.Arrays;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.input.source.Columns;

/**
 * A graph as it was read.
 *
 * @param nodes {@code id}, and where the files have them {@code features}, {@code label}, {@code
 *     split} and {@code community}
 * @param edges {@code src}, {@code dst} and perhaps {@code weight}
 */
public record GraphTables(Dataset<Row> nodes, Dataset<Row> edges) {
  public static final String SPLIT = "split";
  public static final String COMMUNITY = "community";
  public static final String WEIGHT = "weight";
  public static final String SRC = "src";
  public static final String DST = "dst";

  public boolean has(String column) {
    return Arrays.asList(nodes.columns()).contains(column);
  }

  static StructType nodeSchema(boolean textIds) {
    return new StructType()
        .add(Columns.ID, idType(textIds))
        .add(Columns.FEATURES, SQLDataTypes.VectorType())
        .add(Columns.LABEL, DataTypes.StringType);
  }

  static StructType edgeSchema(boolean textIds) {
    return new StructType().add(SRC, idType(textIds)).add(DST, idType(textIds));
  }

  static DataType idType(boolean text) {
    return text ? DataTypes.StringType : DataTypes.LongType;
  }
}
