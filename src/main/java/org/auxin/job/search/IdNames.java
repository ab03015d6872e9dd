package org.auxin.job.search;

import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * The way back from the whole numbers of a search to the user's ids.
 *
 * @param type null if rows are named by their positions
 * @param numbers each id with its number; null if the ids are whole numbers themselves
 */
record IdNames(@Nullable DataType type, @Nullable Dataset<Row> numbers) {
  static final String KEY = "auxin_key";
  static final String NUMBER = "auxin_number";

  static boolean isWhole(DataType type) {
    return type.equals(DataTypes.LongType) || type.equals(DataTypes.IntegerType);
  }

  static StructType schema(DataType type) {
    return new StructType().add(KEY, type).add(NUMBER, DataTypes.LongType);
  }

  /** Turns the numbers in a column of results back into ids. */
  Dataset<Row> restore(Dataset<Row> results, String name) {
    if (numbers == null) {
      return type == null || type.equals(DataTypes.LongType)
          ? results
          : results.withColumn(name, functions.col(name).cast(type));
    }
    return results
        .join(numbers, functions.col(name).equalTo(functions.col(NUMBER)))
        .withColumn(name, functions.col(KEY))
        .drop(KEY, NUMBER);
  }

  /** One row's id, for a message. */
  String name(long number) {
    return numbers == null
        ? String.valueOf(number)
        : "'" + numbers.where(functions.col(NUMBER).equalTo(number)).first().get(0) + "'";
  }
}
