package org.auxin.spark.rows;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.error.UserException;
import org.auxin.math.Row;
import org.auxin.rounds.RowBlock;
import org.auxin.search.BadRowException;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.jspecify.annotations.Nullable;
import scala.Tuple2;

/**
 * Checks a DataFrame's rows and cuts them into blocks of a few thousand. Only the columns that are
 * wanted are selected, since a constant beside them would make Spark copy every row.
 *
 * @param labels how many labels follow the features; several come as one array
 * @param weighted whether a weight follows the label
 * @param sites how many sites there are, if the number of a row's site follows its weight; else 0
 * @param keepsBlanks whether a row with a null or empty vector becomes one of zeros with the label
 *     {@link RowBlocks#BLANK}
 * @param side the side of a search that the rows are, which can name a bad one by its id; otherwise
 *     empty
 */
record RowPieces(
    FeatureColumn features,
    int width,
    int labels,
    boolean weighted,
    int sites,
    boolean keepsBlanks,
    String side)
    implements Serializable {
  private static final int PIECE_ROWS = 8192;
  private static final long PIECE_BYTES = 4L << 20;

  /** Without a column, labels are 0, weights are 1 and ids are positions. */
  static JavaRDD<RowBlock> read(
      Dataset<?> data,
      FeatureColumn features,
      int width,
      List<Column> labels,
      @Nullable Column weight,
      RowBlocks.@Nullable SiteNumbers sites,
      @Nullable Column id) {
    Column[] numbers =
        labels.stream().map(label -> label.cast(DataTypes.DoubleType)).toArray(Column[]::new);
    List<Column> columns =
        Stream.of(
                features.column(),
                numbers.length == 0
                    ? null
                    : numbers.length == 1 ? numbers[0] : functions.array(numbers),
                weight == null ? null : weight.cast(DataTypes.DoubleType),
                sites == null ? null : sites.column(),
                id == null ? null : id.cast(DataTypes.LongType))
            .filter(Objects::nonNull)
            .toList();
    return new RowPieces(
            features,
            width,
            numbers.length,
            weight != null,
            sites == null ? 0 : sites.count(),
            false,
            "")
        .read(data, columns, id != null);
  }

  /** Reads the columns that these pieces expect, of which the last may be the ids. */
  JavaRDD<RowBlock> read(Dataset<?> data, List<Column> columns, boolean named) {
    JavaRDD<InternalRow> rows = RowBlocks.internalRows(data, columns);
    Blocks<RowBlock> blocks =
        !named
            ? Blocks.of(
                rows.zipWithIndex().rdd().toJavaRDD(),
                numbered -> Iterators.chunks(numbered, rest -> next(rest, Tuple2::_1, Tuple2::_2)))
            : Blocks.of(
                rows,
                own -> Iterators.chunks(own, rest -> next(rest, row -> row, RowPieces::idOf)));
    return blocks.values();
  }

  private <T> RowBlock next(
      Iterator<T> rows, Function<T, InternalRow> values, ToLongFunction<T> ids) {
    RowBlock.Builder piece = new RowBlock.Builder(width);
    long bytes = 0;
    for (int count = 0; count < PIECE_ROWS && bytes < PIECE_BYTES && rows.hasNext(); count++) {
      T row = rows.next();
      long id = ids.applyAsLong(row);
      try {
        bytes += add(values.apply(row), id, piece);
      } catch (UserException mistake) {
        throw side.isEmpty() ? mistake : BadRowException.about(id, side, mistake);
      }
    }
    return piece.build();
  }

  /** Returns the bytes of the row's features. */
  private long add(InternalRow values, long id, RowBlock.Builder piece) {
    double label = labels == 0 ? 0 : labelAt(values, 0);
    boolean usable = Double.isFinite(label);
    for (int i = 1; i < labels; i++) {
      usable &= Double.isFinite(labelAt(values, i));
    }
    Row row = values.isNullAt(0) ? null : features.read(values, 0);
    if (keepsBlanks && (row == null || row.width() == 0)) {
      piece.add(id, new Row.Sparse(width, new int[0], new float[0]), RowBlocks.BLANK);
      return 0;
    }
    if (row == null || !usable) {
      throw UserException.of(
          "Row %d has no %s. Fill in or drop such rows.",
          id, values.isNullAt(0) ? "value in column " + features.name() : "usable label");
    }
    features.check(row, width, id);
    double weight = weighted ? numberAt(values, 2) : 1;
    if (!Double.isFinite(weight) || weight < 0) {
      throw UserException.of(
          "Row %d has %s, but a weight is a number of 0 or more. Mend or drop such rows.",
          id, values.isNullAt(2) ? "no weight" : "the weight " + weight);
    }
    if (weight > 0) {
      piece.add(sites == 0 ? id : id * sites + siteOf(values, id), row, label, weight);
      for (int i = 1; i < labels; i++) {
        piece.addLabel(labelAt(values, i));
      }
    }
    return row.bytes();
  }

  private double labelAt(InternalRow values, int label) {
    if (labels == 1) {
      return numberAt(values, 1);
    }
    ArrayData all = values.getArray(1);
    return all.isNullAt(label) ? Double.NaN : all.getDouble(label);
  }

  private static int siteOf(InternalRow values, long id) {
    if (values.isNullAt(3)) {
      throw UserException.of("Row %d has no site. Give it one, or leave out --site.", id);
    }
    return values.getInt(3);
  }

  private static double numberAt(InternalRow values, int ordinal) {
    return values.isNullAt(ordinal) ? Double.NaN : values.getDouble(ordinal);
  }

  private static long idOf(InternalRow values) {
    int last = values.numFields() - 1;
    if (values.isNullAt(last)) {
      throw new UserException("A row has no id. Give every row one.");
    }
    return values.getLong(last);
  }
}
