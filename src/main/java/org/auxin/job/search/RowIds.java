package org.auxin.job.search;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructType;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.input.source.Columns;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.IdText;
import org.auxin.spark.rows.RowBlocks;
import org.jspecify.annotations.Nullable;

/**
 * The ids of one side of a search. The search works on whole numbers, so ids of any other type are
 * replaced by their place in sorted order, which keeps ties to the lower id, and put back after.
 */
final class RowIds {
  /** So few ids are numbered on the driver. Spark then knows their size, and broadcasts them. */
  private static final int FEW_IDS = 10_000;

  private static final String GIVEN = "auxin_given";

  private final Dataset<?> data;
  private final @Nullable Column column;
  private final long firstNumber;
  final IdNames names;

  /** Takes ids from a column, or the rows' positions if that is null. */
  RowIds(Dataset<?> data, @Nullable String column) {
    this(data, column, StoredIds.NONE, IdNames.POSITIONS);
  }

  /**
   * The same for rows that join those of an index, whose numbers and spelling they continue. An id
   * that it knows keeps its number.
   */
  RowIds(Dataset<?> data, @Nullable String name, StoredIds present, IdNames known) {
    this.data = data;
    firstNumber = present.next();
    if (name == null) {
      column = null;
      present.requireFits(null);
      names = IdNames.POSITIONS;
      return;
    }
    DataType given = data.schema().apply(name).dataType();
    boolean spelt = DataTypes.StringType.equals(present.type()) && given instanceof NumericType;
    DataType type = spelt ? DataTypes.StringType : given;
    Column ids = spelt ? IdText.of(FeatureColumn.named(name), given) : FeatureColumn.named(name);
    column = ids;
    present.requireFits(type);
    names =
        new IdNames(
            type,
            IdNames.isWhole(type)
                ? null
                : known.preferredTo(numbered(data, ids, type, firstNumber)));
  }

  /** Whether a row's id depends on the order in which Spark delivers the rows. */
  boolean followOrder(FeatureColumn features) {
    return column == null
        && (features.spec().isEmpty() || !List.of(data.columns()).contains(Columns.POSITION));
  }

  JavaRDD<RowBlock> read(FeatureSource source, int width) {
    return read(source, width, "", false);
  }

  /** The rows under their numbers, as {@link RowBlocks#readSide} reads them. */
  JavaRDD<RowBlock> read(FeatureSource source, int width, String side, boolean blanks) {
    Dataset<?> data = source.addTo(this.data);
    FeatureColumn features = source.form();
    Dataset<Row> numbers = names.numbers();
    if (column == null) {
      long first = firstNumber;
      JavaRDD<RowBlock> pieces =
          Blocks.of(RowBlocks.readSide(data, features, width, null, "", blanks))
              .orderSensitive()
              .values();
      return first == 0
          ? pieces
          : pieces.map(
              piece ->
                  new RowBlock(
                      Arrays.stream(piece.ids()).map(id -> id + first).toArray(),
                      piece.rows(),
                      piece.labels()));
    }
    Dataset<?> rows = data;
    Column number = column;
    if (numbers != null) {
      String name = features.name() + "_number";
      rows =
          fields(source, List.of(FeatureColumn.named(features.name()))).toDF(name, features.name());
      number = FeatureColumn.named(name);
    }
    return RowBlocks.readSide(rows, features, width, number, side, blanks);
  }

  /**
   * The name of one of the {@link #fields}. The user's columns lose theirs, so that none can clash
   * with a search's own.
   */
  static String field(int place) {
    return "auxin_field" + place;
  }

  /**
   * Each row's number as {@link IdNames#NUMBER}, and then some of its values. Positions must come
   * from a fixed order.
   */
  Dataset<Row> fields(FeatureSource source, List<Column> values) {
    Dataset<?> rows = source.addTo(data);
    Column given = column != null ? column : RowBlocks.positions(rows, source.form());
    Dataset<Row> numbers = names.numbers();
    Column[] fields =
        IntStream.range(0, values.size())
            .mapToObj(i -> values.get(i).as(field(i)))
            .toArray(Column[]::new);
    Dataset<Row> keyed;
    if (given == null) {
      Dataset<Row> plain = rows.select(fields);
      keyed =
          data.sparkSession()
              .createDataFrame(
                  plain
                      .javaRDD()
                      .zipWithIndex()
                      .map(
                          row ->
                              RowFactory.create(
                                  IntStream.rangeClosed(0, row._1().size())
                                      .mapToObj(
                                          i -> i < row._1().size() ? row._1().get(i) : row._2())
                                      .toArray())),
                  plain.schema().add(GIVEN, DataTypes.LongType, false));
    } else {
      keyed =
          rows.select(
              Stream.concat(Arrays.stream(fields), Stream.of(given.as(GIVEN)))
                  .toArray(Column[]::new));
    }
    Dataset<Row> numbered =
        numbers == null
            ? keyed.withColumn(IdNames.NUMBER, functions.col(GIVEN).cast(DataTypes.LongType))
            : keyed.join(numbers, functions.col(GIVEN).equalTo(functions.col(IdNames.KEY)), "left");
    return numbered.select(
        IdNames.NUMBER,
        IntStream.range(0, fields.length).mapToObj(RowIds::field).toArray(String[]::new));
  }

  /** Turns the numbers in a column of results back into ids. */
  Dataset<Row> restore(Dataset<Row> results, String name) {
    return names.restore(results, name);
  }

  private static Dataset<Row> numbered(Dataset<?> data, Column ids, DataType type, long first) {
    JavaRDD<Row> keys = data.select(ids.as(IdNames.KEY)).distinct().sort(IdNames.KEY).javaRDD();
    StructType schema = IdNames.schema(type);
    List<Row> few = keys.take(FEW_IDS + 1);
    if (few.size() <= FEW_IDS) {
      List<Row> rows =
          IntStream.range(0, few.size())
              .mapToObj(place -> RowFactory.create(few.get(place).get(0), first + place))
              .toList();
      return data.sparkSession().createDataFrame(rows, schema);
    }
    return data.sparkSession()
        .createDataFrame(
            keys.zipWithIndex().map(key -> RowFactory.create(key._1().get(0), first + key._2())),
            schema);
  }
}
