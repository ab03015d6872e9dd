package org.auxin.ml;

import java.util.Arrays;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.FeatureColumn;
import org.auxin.spark.OrderSensitiveRdd;
import org.auxin.spark.RowBlocks;

/**
 * The ids of one side of a search. The search works on whole numbers, so ids of any other type are
 * replaced by their place in sorted order, which keeps ties to the lower id, and put back after.
 */
final class RowIds {
  private final Dataset<?> data;
  private final String column;
  private final long firstNumber;
  final IdNames names;

  /** Takes ids from a column, or the rows' positions if there is no such column. */
  RowIds(Dataset<?> data, String column) {
    this(data, column, 0);
  }

  /**
   * The same, with positions and the numbers that stand for ids counted from {@code firstNumber}.
   */
  RowIds(Dataset<?> data, String column, long firstNumber) {
    this.data = data;
    this.column = column;
    this.firstNumber = firstNumber;
    DataType type =
        Arrays.asList(data.columns()).contains(column)
            ? data.schema().apply(column).dataType()
            : null;
    names =
        new IdNames(
            type,
            type == null || IdNames.isWhole(type)
                ? null
                : numbered(data, column, type, firstNumber));
  }

  JavaRDD<RowBlock> read(FeatureColumn features, int width) {
    Dataset<Row> numbers = names.numbers();
    if (names.type() == null) {
      long first = firstNumber;
      JavaRDD<RowBlock> pieces = OrderSensitiveRdd.of(RowBlocks.read(data, features, width));
      return first == 0
          ? pieces
          : pieces.map(
              piece ->
                  new RowBlock(
                      Arrays.stream(piece.ids()).map(id -> id + first).toArray(),
                      piece.rows(),
                      piece.labels()));
    }
    if (numbers == null) {
      return RowBlocks.readNamed(data, features, width, FeatureColumn.named(column));
    }
    Dataset<Row> joined =
        data.join(numbers, FeatureColumn.named(column).equalTo(functions.col(IdNames.KEY)), "left");
    return RowBlocks.readNamed(joined, features, width, functions.col(IdNames.NUMBER));
  }

  /** Turns the numbers in a column of results back into ids. */
  Dataset<Row> restore(Dataset<Row> results, String name) {
    return names.restore(results, name);
  }

  private static Dataset<Row> numbered(Dataset<?> data, String column, DataType type, long first) {
    JavaRDD<Row> rows =
        data.select(FeatureColumn.named(column).as(IdNames.KEY))
            .distinct()
            .sort(IdNames.KEY)
            .javaRDD()
            .zipWithIndex()
            .map(key -> RowFactory.create(key._1().get(0), first + key._2()));
    return data.sparkSession().createDataFrame(rows, IdNames.schema(type));
  }
}
