package org.auxin.job.search;

import java.util.Objects;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.spark.rows.IdText;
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
  static final IdNames POSITIONS = new IdNames(null, null);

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

  /**
   * Turns the ids in a column of another table into numbers, and leaves out the rows whose ids
   * cannot be these. A number and its text are one id.
   */
  Dataset<Row> number(Dataset<Row> table, String name) {
    DataType given = table.schema().apply(name).dataType();
    Column ids = functions.col(name);
    if (numbers == null) {
      Column text = IdText.of(ids, given);
      Column number =
          isWhole(given)
              ? ids.cast(DataTypes.LongType)
              : functions.when(
                  text.rlike("^[+-]?\\d+$"), functions.expr("try_cast(" + KEY + " as bigint)"));
      return table
          .withColumn(KEY, text)
          .withColumn(name, number)
          .drop(KEY)
          .where(functions.col(name).isNotNull());
    }
    Column key = functions.col(KEY);
    Column same =
        given.equals(type)
            ? ids.equalTo(key)
            : IdText.of(ids, given).equalTo(IdText.of(key, Objects.requireNonNull(type)));
    return table.join(numbers, same).withColumn(name, functions.col(NUMBER)).drop(KEY, NUMBER);
  }

  /** Some ids with their numbers, but with those of this table for the ids that it has. */
  Dataset<Row> preferredTo(Dataset<Row> fresh) {
    return numbers == null
        ? fresh
        : fresh
            .join(numbers.withColumnRenamed(NUMBER, "known"), new String[] {KEY}, "left")
            .select(
                functions.col(KEY),
                functions.coalesce(functions.col("known"), functions.col(NUMBER)).as(NUMBER));
  }

  /** The type of the ids that {@link #restore} gives. */
  DataType shown() {
    return type == null ? DataTypes.LongType : type;
  }

  /** One row's id, for a message. */
  String name(long number) {
    return numbers == null
        ? String.valueOf(number)
        : "'" + numbers.where(functions.col(NUMBER).equalTo(number)).first().get(0) + "'";
  }
}
