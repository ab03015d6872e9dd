package org.auxin.spark.rows;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructField;
import org.auxin.error.UserException;
import org.auxin.math.Row;
import org.auxin.math.Rows;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Spill;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rdd.Scratch;
import org.jspecify.annotations.Nullable;

/** Turns a DataFrame into checked blocks of rows, and deals them out to partitions. */
public final class RowBlocks {
  /** The readers' column of row numbers. */
  private static final String POSITION = "position";

  private static final String POSITION_KEY = "auxin.position";

  /** The metadata by which that column differs from a user's of the same name. */
  public static final Metadata POSITION_MARK =
      new MetadataBuilder().putBoolean(POSITION_KEY, true).build();

  /** The label of a row that {@link #readSide} found null or empty. */
  public static final double BLANK = 1;

  private RowBlocks() {}

  /** Chooses a row's partition. */
  @FunctionalInterface
  public interface RowPartitioner extends Serializable {
    /** Even shares, whatever the order of the input. */
    RowPartitioner DEALT = (id, label, partitions) -> RowBlock.dealt(id, partitions);

    /** A partition for each site, for rows that were read with {@link SiteNumbers}. */
    RowPartitioner BY_SITE = (id, label, partitions) -> (int) (id % partitions);

    int partition(long id, double label, int partitions);
  }

  /**
   * Each row's site, as an integer below {@code count}. A row carries it in its id, which becomes
   * {@code position * count + site}.
   */
  public record SiteNumbers(Column column, int count) {}

  /** The width of the first row, which must exist. */
  public static int width(Dataset<?> data, FeatureColumn features) {
    int width = firstWidth(data, features);
    if (width == 0) {
      throw UserException.of("Column %s holds no features. Check the input.", features.name());
    }
    return width;
  }

  /** The width of the first row that has one, or else 0. */
  public static int firstWidth(Dataset<?> data, FeatureColumn features) {
    return first(data, features, 1).stream().mapToInt(Row::width).sum();
  }

  /** Up to so many of the first rows, without any that {@link #read} will refuse. */
  public static Rows firstRows(Dataset<?> data, FeatureColumn features, int width, int count) {
    Rows.Builder rows = new Rows.Builder(width);
    first(data, features, count).stream()
        .filter(row -> row.width() == width && row.firstNonFinite() < 0)
        .forEach(rows::add);
    return rows.build();
  }

  private static List<Row> first(Dataset<?> data, FeatureColumn features, int count) {
    JavaRDD<InternalRow> rows =
        internalRows(data, List.of(features.column())).filter(row -> !row.isNullAt(0));
    return Blocks.of(
            rows,
            own ->
                Iterators.flatMap(
                    own,
                    row ->
                        Stream.of(features.read(row, 0))
                            .filter(read -> read.width() > 0)
                            .iterator()))
        .take(count);
  }

  /** Pieces of a few thousand rows, where they are. A row's id is its position. */
  public static JavaRDD<RowBlock> read(Dataset<?> data, FeatureColumn features, int width) {
    return RowPieces.read(data, features, width, List.of(), null, null, positions(data, features));
  }

  /** As the other {@code read}, with a label for each row. */
  public static JavaRDD<RowBlock> read(
      Dataset<?> data, FeatureColumn features, int width, Column label) {
    return RowPieces.read(
        data, features, width, List.of(label), null, null, positions(data, features));
  }

  /**
   * As {@link #read}, with one label or more and a weight for each row, and perhaps a site. Rows
   * whose weight is 0 are left out.
   */
  public static JavaRDD<RowBlock> readWeighted(
      Dataset<?> data,
      FeatureColumn features,
      int width,
      List<Column> labels,
      Column weight,
      @Nullable SiteNumbers sites) {
    return RowPieces.read(data, features, width, labels, weight, sites, positions(data, features));
  }

  /**
   * As {@link #read}, for a search.
   *
   * @param id a column of whole numbers, or null for positions
   * @param side by which the search can name a bad row; empty if it cannot
   * @param blanks whether a null or empty vector gives a {@link #BLANK} row, and no error
   */
  public static JavaRDD<RowBlock> readSide(
      Dataset<?> data,
      FeatureColumn features,
      int width,
      @Nullable Column id,
      String side,
      boolean blanks) {
    Column named = id == null ? positions(data, features) : id.cast(DataTypes.LongType);
    return new RowPieces(features, width, 0, false, 0, blanks, side)
        .read(
            data,
            named == null ? List.of(features.column()) : List.of(features.column(), named),
            named != null);
  }

  /**
   * One block for each partition, with its rows in order of id. The result depends on the ids alone
   * and not on how the input was split.
   */
  public static JavaRDD<RowBlock> deal(
      JavaRDD<RowBlock> pieces,
      int width,
      int partitions,
      RowPartitioner partitioner,
      Scratch scratch) {
    return deal(pieces, width, partitions, partitioner, null, scratch);
  }

  /** The same, with a place for the rows of a partition that has too many for the heap. */
  public static JavaRDD<RowBlock> deal(
      JavaRDD<RowBlock> pieces,
      int width,
      int partitions,
      RowPartitioner partitioner,
      @Nullable Spill spill,
      Scratch scratch) {
    return Blocks.of(pieces)
        .send(piece -> split(piece, partitions, partitioner), partitions, scratch)
        .perPartition((partition, shares) -> joined(shares, width, spill))
        .values();
  }

  /**
   * The same rows in at least one partition for each core. A row's id fixes its partition, so a
   * part that is computed again gets the same rows.
   */
  public static JavaRDD<RowBlock> spread(JavaRDD<RowBlock> pieces) {
    int partitions = Math.max(pieces.getNumPartitions(), pieces.context().defaultParallelism());
    return Blocks.of(pieces)
        .send(
            piece -> split(piece, partitions, RowPartitioner.DEALT),
            partitions,
            Scratch.neverClosed())
        .values();
  }

  /** Moves rows to every core if they are on fewer, as those of a small or gzipped file are. */
  public static JavaRDD<RowBlock> onEveryCore(JavaRDD<RowBlock> pieces) {
    return pieces.getNumPartitions() >= pieces.context().defaultParallelism()
        ? pieces
        : spread(pieces);
  }

  /**
   * Some columns in Spark's own form, whose arrays are not boxed. A row is valid until the next.
   */
  public static JavaRDD<InternalRow> internalRows(Dataset<?> data, List<Column> columns) {
    return data.select(columns.toArray(Column[]::new)).queryExecution().toRdd().toJavaRDD();
  }

  /** The readers' row numbers, which spare Spark a pass to count the rows. */
  public static @Nullable Column positions(Dataset<?> data, FeatureColumn features) {
    return !features.spec().isEmpty()
            && Arrays.stream(data.schema().fields()).anyMatch(RowBlocks::isPosition)
        ? functions.col(POSITION)
        : null;
  }

  private static boolean isPosition(StructField field) {
    return field.name().equals(POSITION) && field.metadata().contains(POSITION_KEY);
  }

  private static Iterator<Map.Entry<Integer, RowBlock>> split(
      RowBlock piece, int partitions, RowPartitioner partitioner) {
    RowBlock.Builder[] shares = new RowBlock.Builder[partitions];
    for (int row = 0; row < piece.count(); row++) {
      int to = partitioner.partition(piece.ids()[row], piece.label(row), partitions);
      if (shares[to] == null) {
        shares[to] = new RowBlock.Builder(piece.rows().width());
      }
      shares[to].add(piece, row);
    }
    return IntStream.range(0, partitions)
        .filter(to -> shares[to] != null)
        .mapToObj(to -> Map.entry(to, shares[to].build()))
        .iterator();
  }

  /** One block of all the rows of some pieces, in order of id. */
  public static RowBlock joined(Iterator<RowBlock> pieces, int width) {
    return joined(pieces, width, null);
  }

  static RowBlock joined(Iterator<RowBlock> pieces, int width, @Nullable Spill spill) {
    SortedRows sorted = new SortedRows(width, spill);
    pieces.forEachRemaining(sorted::add);
    return sorted.drain();
  }
}
