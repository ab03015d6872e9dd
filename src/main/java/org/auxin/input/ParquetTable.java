package org.auxin.input;

import static org.apache.spark.sql.functions.col;

import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.hadoop.fs.Path;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.unsafe.types.UTF8String;
import org.auxin.error.UserException;
import org.auxin.table.Cells;
import org.auxin.table.DecimalMark;
import org.auxin.table.TableStatistics;
import org.jspecify.annotations.Nullable;

/**
 * Parquet files as Spark reads them, but with every row tied to its file and its place in that
 * file, since Spark packs files into partitions by size rather than by name.
 */
final class ParquetTable {
  /** The field at which the columns given to {@link #scan} begin. */
  static final int FIRST_COLUMN = 2;

  /** Tells a task which file a row is from and what its position is. */
  static final class Places implements Serializable {
    private static final long serialVersionUID = 1L;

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

  /** The survey of consecutive rows of one file. */
  private static final class Run implements Serializable {
    private static final long serialVersionUID = 1L;

    final int file;
    final long firstRow;
    final TableStatistics survey;

    Run(int file, long firstRow, TableStatistics survey) {
      this.file = file;
      this.firstRow = firstRow;
      this.survey = survey;
    }
  }

  final String name;
  final List<StructField> fields;
  final Places places;
  private final Dataset<Row> data;

  ParquetTable(FileTasks tasks, String location, List<InputFile> files) throws IOException {
    name = files.size() == 1 ? files.get(0).name : location;
    for (InputFile file : files) {
      requireFooter(file, tasks);
    }
    DataFrameReader reader = tasks.spark.read();
    Path root = new Path(location);
    if (root.getFileSystem(tasks.configuration).exists(root)
        && !files.get(0).path().getName().equals(root.getName())) {
      reader = reader.option("basePath", location); // Folders like label=3 are then columns.
    }
    // Spark would read the names as globs again.
    String[] paths =
        files.stream()
            .map(file -> file.path().toString().replaceAll("[\\\\*?\\[\\]{}]", "\\\\$0"))
            .toArray(String[]::new);
    data = reader.parquet(paths);
    fields = Arrays.asList(data.schema().fields());
    places = new Places(files);
  }

  Column column(int index) {
    return col("`" + fields.get(index).name().replace("`", "``") + "`");
  }

  /** Rows in Spark's own form, whose arrays are not boxed. A row is valid until the next. */
  JavaRDD<InternalRow> scan(List<Column> columns) {
    return select(columns).queryExecution().toRdd().toJavaRDD();
  }

  /** Surveys columns that were cast to text, and counts each file's rows for {@link Places}. */
  TableStatistics survey(List<Column> cells, TableStatistics.Form form) {
    Places where = places;
    int count = cells.size();
    List<Run> runs = new ArrayList<>();
    runs.addAll(
        scan(cells)
            .mapPartitions(
                rows -> {
                  List<Run> found = new ArrayList<>();
                  Run run = null;
                  while (rows.hasNext()) {
                    InternalRow row = rows.next();
                    if (run == null || run.file != where.file(row)) {
                      run = new Run(where.file(row), row.getLong(1), form.blank());
                      found.add(run);
                    }
                    run.survey.add(where.cells(row, count));
                  }
                  return found.iterator();
                })
            .collect());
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

  private Dataset<Row> select(List<Column> columns) {
    List<Column> all = new ArrayList<>();
    all.add(col("_metadata.file_path"));
    all.add(col("_metadata.row_index"));
    all.addAll(columns);
    return data.select(all.toArray(Column[]::new));
  }

  static void requireFooter(InputFile file, FileTasks tasks) throws IOException {
    if (file.compressed) {
      throw UserException.of(
          "%s is a gzipped Parquet file, which cannot be read in parts. Unpack it first.",
          file.name);
    }
    try (InputStream in =
        file.source(tasks.configuration).open(Math.max(0, file.storedBytes - 4))) {
      if (!new String(in.readNBytes(4), StandardCharsets.ISO_8859_1).matches("PAR[1E]")) {
        throw UserException.of(
            "%s does not end as a Parquet file does: it is truncated or in another format. Copy"
                + " or write it again.",
            file.name);
      }
    }
  }
}
