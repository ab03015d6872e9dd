package org.auxin.input.columnar;

import static org.apache.spark.sql.functions.col;

import java.io.IOException;
import java.io.Serializable;
import java.net.URI;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.catalyst.CatalystTypeConverters;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.auxin.input.files.FileListing;
import org.auxin.input.files.FileTasks;
import org.auxin.input.files.InputFile;
import org.auxin.input.source.Columns;
import org.auxin.input.source.Format;
import org.auxin.input.source.ReadOptions;
import org.auxin.input.source.StatisticsJobs;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Iterators;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.table.infer.TableStatistics;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DecimalMark;
import org.jspecify.annotations.Nullable;
import scala.Tuple2;

/**
 * Parquet or ORC files as Spark reads them, but with every row tied to its file and its place in
 * that file, since Spark packs files into partitions by size rather than by name.
 */
public final class ColumnarTable {
  /** The field at which the columns given to {@link #scan} begin. */
  static final int FIRST_COLUMN = 2;

  /** The stand-in for the file in the rows of a table that has none of its own. */
  static final String ONLY_FILE = "table";

  /** Tells a task which file a row is from and what its position is. */
  static final class Places implements Serializable {

    private final Map<String, Integer> indexOfPath = new HashMap<>();
    private final String[] names;
    private final long[] firstPositions;
    private transient @Nullable UTF8String lastPath;
    private transient int lastIndex;

    private Places(List<InputFile> files) {
      names = files.stream().map(file -> file.name).toArray(String[]::new);
      firstPositions = new long[files.size()];
      for (int i = 0; i < files.size(); i++) {
        indexOfPath.put(key(files.get(i).path().toUri()), i);
      }
    }

    private Places(String table) {
      names = new String[] {table};
      firstPositions = new long[1];
      indexOfPath.put(key(URI.create(ONLY_FILE)), 0);
    }

    /** Valid after {@link #survey}. */
    long position(InternalRow row) {
      return firstPositions[file(row)] + row.getLong(1);
    }

    /** The first {@code count} columns of a scan, which were cast to text. */
    Cells cells(InternalRow row, int count) {
      String[] values = new String[count];
      for (int i = 0; i < count; i++) {
        int field = FIRST_COLUMN + i;
        values[i] = row.isNullAt(field) ? "" : row.getUTF8String(field).toString();
      }
      return new Cells(names[file(row)], "row", row.getLong(1) + 1, DecimalMark.PLAIN, values);
    }

    /** The cells of a scan of {@link TypedCells#columns}. */
    Cells cells(InternalRow row, TypedCells typed) {
      return typed.read(row, FIRST_COLUMN, names[file(row)], row.getLong(1) + 1);
    }

    private int file(InternalRow row) {
      UTF8String path = row.getUTF8String(0);
      if (!path.equals(lastPath)) {
        lastPath = path.clone();
        lastIndex = Objects.requireNonNull(indexOfPath.get(key(URI.create(path.toString()))));
      }
      return lastIndex;
    }

    private static String key(URI uri) {
      return uri.getAuthority() + uri.getPath();
    }
  }

  /** The statistics of consecutive rows of one file. */
  private record Run(int file, long firstRow, TableStatistics survey) implements Serializable {}

  final String name;
  final List<StructField> fields;
  final Places places;
  final ColumnarParts parts;

  /** For ORC, whose rows do not know their index: the rows of its file before each split. */
  private final @Nullable Map<String, Long> rowsBefore;

  public ColumnarTable(
      FileTasks tasks, String location, List<InputFile> files, Format format, ReadOptions options)
      throws IOException {
    name = files.size() == 1 ? files.get(0).name : location;
    parts = new ColumnarParts(tasks, location, files, format, options);
    fields = parts.columns.stream().map(TypedColumn::field).toList();
    places = new Places(files);
    rowsBefore = format == Format.ORC ? countSplits() : null;
  }

  /** A table from one of Spark's sources, whose rows are numbered in the order of its scan. */
  public ColumnarTable(String name, Dataset<Row> table, ReadOptions options) {
    this.name = name;
    parts = new ColumnarParts(name, table, options);
    fields = parts.columns.stream().map(TypedColumn::field).toList();
    places = new Places(name);
    rowsBefore = countSplits();
  }

  Column column(int index) {
    return parts.columns.get(index).column();
  }

  /** Rows in Spark's own form, whose arrays are not boxed. A row is valid until the next. */
  JavaRDD<InternalRow> scan(List<Column> columns) {
    Map<String, Long> before = rowsBefore;
    return before == null
        ? select(columns)
        : select(columns).mapPartitions(rows -> numbered(rows, before));
  }

  /**
   * Some columns under a schema, and then each row's position. The rows must have been surveyed.
   */
  Dataset<Row> numbered(List<TypedColumn> columns, StructType schema) {
    Places where = places;
    StructField[] types = schema.fields();
    JavaRDD<Row> rows =
        scan(columns.stream().map(TypedColumn::column).toList())
            .map(
                row -> {
                  Object[] values = new Object[types.length + 1];
                  for (int i = 0; i < types.length; i++) {
                    DataType type = types[i].dataType();
                    values[i] =
                        row.isNullAt(FIRST_COLUMN + i)
                            ? null
                            : CatalystTypeConverters.convertToScala(
                                row.get(FIRST_COLUMN + i, type), type);
                  }
                  values[types.length] = where.position(row);
                  return RowFactory.create(values);
                });
    return parts
        .data
        .sparkSession()
        .createDataFrame(rows, schema.add(Columns.ROW, DataTypes.LongType, false));
  }

  private Map<String, Long> countSplits() {
    Map<Tuple2<String, Long>, Long> counts =
        select(List.of()).map(row -> new Tuple2<>(row.getString(0), row.getLong(1))).countByValue();
    Map<String, Long> before = new HashMap<>();
    Map<String, Long> sums = new HashMap<>();
    counts.entrySet().stream()
        .sorted(Comparator.comparingLong(split -> split.getKey()._2()))
        .forEachOrdered(
            split ->
                before.put(
                    split.getKey()._1() + "@" + split.getKey()._2(),
                    sums.merge(split.getKey()._1(), split.getValue(), Long::sum)
                        - split.getValue()));
    return before;
  }

  /** Puts each row's index in its file in place of the start of its split. */
  private static Iterator<InternalRow> numbered(
      Iterator<InternalRow> rows, Map<String, Long> before) {
    return Iterators.map(
        rows,
        new UnaryOperator<InternalRow>() {
          private @Nullable UTF8String file;
          private long split;
          private long index;

          @Override
          public InternalRow apply(InternalRow row) {
            if (row.getLong(1) != split || !row.getUTF8String(0).equals(file)) {
              file = row.getUTF8String(0).clone();
              split = row.getLong(1);
              index = before.getOrDefault(file + "@" + split, 0L);
            }
            row.setLong(1, index++);
            return row;
          }
        });
  }

  /** StatisticsJobs the chosen cells, and counts each file's rows for {@link Places}. */
  TableStatistics survey(TypedCells cells, TableStatistics.Form form) {
    Places where = places;
    Blocks<Run> found =
        Blocks.of(
            scan(cells.columns()),
            rows -> {
              List<Run> own = new ArrayList<>();
              Run run = null;
              while (rows.hasNext()) {
                InternalRow row = rows.next();
                if (run == null || run.file != where.file(row)) {

                  run = new Run(where.file(row), row.getLong(1), form.blank());
                  own.add(run);
                }
                run.survey.add(where.cells(row, cells));
              }
              return own.iterator();
            });
    List<Run> runs = StatisticsJobs.pooled(found, (from, to) -> to.survey.takeBulk(from.survey));
    runs.sort(Comparator.<Run>comparingInt(run -> run.file).thenComparingLong(run -> run.firstRow));
    TableStatistics whole = form.blank();
    int file = -1;
    for (Run run : runs) {
      if (run.file != file) {
        file = run.file;
        places.firstPositions[file] = whole.rows();
      }
      whole.merge(run.survey, 0);
    }
    if (whole.rows() == 0) {
      throw FileListing.noRows(name);
    }
    return whole;
  }

  private JavaRDD<InternalRow> select(List<Column> columns) {
    return RowBlocks.internalRows(
        parts.data, Stream.concat(Stream.of(col("file"), col("index")), columns.stream()).toList());
  }
}
