package org.auxin.ml;

import java.util.Arrays;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.FeatureColumn;
import org.auxin.spark.RowBlocks;
import org.jspecify.annotations.Nullable;

/**
 * The ids of one side of a search. The search works on whole numbers, so ids of any other type are
 * replaced by their place in sorted order, which keeps ties to the lower id, and put back after.
 */
final class RowIds {
  private static final String KEY = "auxin_key";
  private static final String NUMBER = "auxin_number";

  private final Dataset<?> data;
  private final String column;
  private final @Nullable DataType type;
  private final @Nullable Dataset<Row> numbers;

  /** Takes ids from a column, or the rows' positions if there is no such column. */
  RowIds(Dataset<?> data, String column) {
    this.data = data;
    this.column = column;
    type =
        Arrays.asList(data.columns()).contains(column)
            ? data.schema().apply(column).dataType()
            : null;
    numbers = type == null || isWhole(type) ? null : numbered(data, column, type);
  }

  JavaRDD<RowBlock> read(FeatureColumn features, int width) {
    if (type == null) {
      return RowBlocks.read(data, features, width);
    }
    if (numbers == null) {
      return RowBlocks.read(data, features, width, functions.lit(0.0), FeatureColumn.named(column));
    }
    Dataset<Row> joined =
        data.join(numbers, FeatureColumn.named(column).equalTo(functions.col(KEY)), "left");
    return RowBlocks.read(joined, features, width, functions.lit(0.0), functions.col(NUMBER));
  }

  /** Turns the numbers in a column of results back into ids. */
  Dataset<Row> restore(Dataset<Row> results, String name) {
    if (numbers == null) {
      return type == null ? results : results.withColumn(name, functions.col(name).cast(type));
    }
    return results
        .join(numbers, functions.col(name).equalTo(functions.col(NUMBER)))
        .withColumn(name, functions.col(KEY))
        .drop(KEY, NUMBER);
  }

  private static boolean isWhole(DataType type) {
    return type.equals(DataTypes.LongType) || type.equals(DataTypes.IntegerType);
  }

  private static Dataset<Row> numbered(Dataset<?> data, String column, DataType type) {
    JavaRDD<Row> rows =
        data.select(FeatureColumn.named(column).as(KEY))
            .distinct()
            .sort(KEY)
            .javaRDD()
            .zipWithIndex()
            .map(key -> RowFactory.create(key._1().get(0), key._2()));
    return data.sparkSession()
        .createDataFrame(rows, new StructType().add(KEY, type).add(NUMBER, DataTypes.LongType));
  }
}
