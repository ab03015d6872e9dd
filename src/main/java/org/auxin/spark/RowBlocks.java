package org.auxin.spark;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.auxin.error.UserException;
import org.auxin.math.Row;
import org.auxin.math.Rows;
import org.auxin.rounds.RowBlock;
import scala.Tuple2;

/** Turns a DataFrame into checked blocks of rows, and deals them out to partitions. */
public final class RowBlocks {
  /** The readers' column of row numbers. */
  private static final String POSITION = "position";

  private static final int PIECE_ROWS = 8192;
  private static final long PIECE_BYTES = 4L << 20;

  private RowBlocks() {}

  /** Chooses a row's partition. */
  @FunctionalInterface
  public interface Placement extends Serializable {
    /** Even shares, whatever the order of the input. */
    Placement DEALT = (id, label, partitions) -> RowBlock.dealt(id, partitions);

    int partition(long id, double label, int partitions);
  }

  /** The width of the first row, which must exist. */
  public static int width(Dataset<?> data, FeatureColumn features) {
    int width = firstWidth(data, features);
    if (width == 0) {
      throw UserException.of("Column %s holds no features. Check the input.", features.name());
    }
    return width;
  }

  /** The width of the first row, or 0 if there is none. */
  public static int firstWidth(Dataset<?> data, FeatureColumn features) {
    List<Integer> first =
        internalRows(data.select(features.column()))
            .filter(row -> !row.isNullAt(0))
            .map(row -> features.read(row, 0).width())
            .take(1);
    return first.isEmpty() ? 0 : first.get(0);
  }

  /** Up to so many of the first rows, without any that {@link #read} will refuse. */
  public static Rows firstRows(Dataset<?> data, FeatureColumn features, int width, int count) {
    Rows.Builder rows = new Rows.Builder(width);
    internalRows(data.select(features.column()))
        .filter(row -> !row.isNullAt(0))
        .map(row -> new JavaSerialized<>(features.read(row, 0)))
        .take(count)
        .stream()
        .map(row -> row.value)
        .filter(row -> row.width() == width && row.firstNonFinite() < 0)
        .forEach(rows::add);
    return rows.build();
  }

  /** As the other {@code read}, with no labels. */
  public static JavaRDD<RowBlock> read(Dataset<?> data, FeatureColumn features, int width) {
    return read(data, features, width, functions.lit(0.0));
  }

  /** Pieces of a few thousand rows, where they are. A row's id is its position. */
  public static JavaRDD<RowBlock> read(
      Dataset<?> data, FeatureColumn features, int width, Column label) {
    return readWeighted(data, features, width, label, functions.lit(1.0));
  }

  /** As {@link #read}, with a weight for each row. Rows whose weight is 0 are left out. */
  public static JavaRDD<RowBlock> readWeighted(
      Dataset<?> data, FeatureColumn features, int width, Column label, Column weight) {
    if (!features.layout().isEmpty()
        && Arrays.stream(data.schema().fields()).anyMatch(RowBlocks::isPosition)) {
      return read(data, features, width, label, weight, functions.col(POSITION));
    }
    return internalRows(
            data.select(
                features.column(),
                label.cast(DataTypes.DoubleType),
                weight.cast(DataTypes.DoubleType)))
        .zipWithIndex()
        .mapPartitions(rows -> new Pieces(rows, features, width));
  }

  /** Pieces of a few thousand rows, where they are, with ids from a column of whole numbers. */
  public static JavaRDD<RowBlock> read(
      Dataset<?> data, FeatureColumn features, int width, Column label, Column id) {
    return read(data, features, width, label, functions.lit(1.0), id);
  }

  private static JavaRDD<RowBlock> read(
      Dataset<?> data, FeatureColumn features, int width, Column label, Column weight, Column id) {
    return internalRows(
            data.select(
                features.column(),
                label.cast(DataTypes.DoubleType),
                weight.cast(DataTypes.DoubleType),
                id.cast(DataTypes.LongType)))
        .mapToPair(row -> new Tuple2<>(row, requireId(row)))
        .mapPartitions(rows -> new Pieces(rows, features, width));
  }

  /**
   * One block for each partition, with its rows in order of id. The result depends on the ids alone
   * and not on how the input was split.
   */
  public static JavaRDD<RowBlock> deal(
      JavaRDD<RowBlock> pieces, int width, int partitions, Placement placement, Scratch scratch) {
    return scratch
        .shuffle(pieces.flatMapToPair(piece -> split(piece, partitions, placement)), partitions)
        .mapPartitions(shares -> List.of(merge(shares, width)).iterator());
  }

  /**
   * The same rows in at least one partition for each core. A row's id fixes its partition, so a
   * part that is computed again gets the same rows.
   */
  public static JavaRDD<RowBlock> spread(JavaRDD<RowBlock> pieces) {
    int partitions = Math.max(pieces.getNumPartitions(), pieces.context().defaultParallelism());
    return pieces
        .flatMapToPair(piece -> split(piece, partitions, Placement.DEALT))
        .partitionBy(new IdentityPartitioner(partitions))
        .map(share -> share._2().value);
  }

  /** Moves rows to every core if they are on fewer, as those of a small or gzipped file are. */
  public static JavaRDD<RowBlock> onEveryCore(JavaRDD<RowBlock> pieces) {
    return pieces.getNumPartitions() >= pieces.context().defaultParallelism()
        ? pieces
        : spread(pieces);
  }

  static JavaRDD<InternalRow> internalRows(Dataset<?> data) {
    return data.queryExecution().toRdd().toJavaRDD();
  }

  /** A user's own column may have the name, but hardly the type as well. */
  private static boolean isPosition(StructField field) {
    return field.name().equals(POSITION) && field.dataType().equals(DataTypes.LongType);
  }

  private static long requireId(InternalRow row) {
    if (row.isNullAt(3)) {
      throw new UserException("A row has no id. Give every row one.");
    }
    return row.getLong(3);
  }

  private static double requireWeight(InternalRow row, long id) {
    if (row.isNullAt(2) || !Double.isFinite(row.getDouble(2)) || row.getDouble(2) < 0) {
      throw UserException.of(
          "Row %d has %s, but a weight is a number of 0 or more. Mend or drop such rows.",
          id, row.isNullAt(2) ? "no weight" : "the weight " + row.getDouble(2));
    }
    return row.getDouble(2);
  }

  private static Iterator<Tuple2<Integer, JavaSerialized<RowBlock>>> split(
      RowBlock piece, int partitions, Placement placement) {
    RowBlock.Builder[] shares = new RowBlock.Builder[partitions];
    for (int row = 0; row < piece.count(); row++) {
      int to = placement.partition(piece.ids()[row], piece.labels()[row], partitions);
      if (shares[to] == null) {
        shares[to] = new RowBlock.Builder(piece.rows().width());
      }
      shares[to].add(piece, row);
    }
    List<Tuple2<Integer, JavaSerialized<RowBlock>>> addressed = new ArrayList<>();
    for (int to = 0; to < partitions; to++) {
      if (shares[to] != null) {
        addressed.add(new Tuple2<>(to, new JavaSerialized<>(shares[to].build())));
      }
    }
    return addressed.iterator();
  }

  /** One block of all the rows of some pieces, in order of id. */
  public static RowBlock merge(Iterator<JavaSerialized<RowBlock>> pieces, int width) {
    SortedRows sorted = new SortedRows();
    pieces.forEachRemaining(piece -> sorted.add(piece.value));
    return sorted.drain(width);
  }

  /** Cuts a stream of (features, label, weight) rows and their ids into blocks. */
  private record Pieces(Iterator<Tuple2<InternalRow, Long>> rows, FeatureColumn features, int width)
      implements Iterator<RowBlock> {
    @Override
    public boolean hasNext() {
      return rows.hasNext();
    }

    @Override
    public RowBlock next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      RowBlock.Builder piece = new RowBlock.Builder(width);
      long bytes = 0;
      for (int count = 0; count < PIECE_ROWS && bytes < PIECE_BYTES && rows.hasNext(); count++) {
        Tuple2<InternalRow, Long> next = rows.next();
        InternalRow values = next._1();
        long id = next._2();
        if (values.isNullAt(0) || values.isNullAt(1) || !Double.isFinite(values.getDouble(1))) {
          throw UserException.of(
              "Row %d has no %s. Fill in or drop such rows.",
              id, values.isNullAt(0) ? "value in column " + features.name() : "usable label");
        }
        Row row = features.read(values, 0);
        features.check(row, width, id);
        double weight = requireWeight(values, id);
        if (weight > 0) {
          piece.add(id, row, values.getDouble(1), weight);
        }
        bytes += row.bytes();
      }
      return piece.build();
    }
  }
}
