package org.auxin.input;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.config.InputOption;
import org.auxin.error.UserException;
import org.auxin.input.io.Cursor;
import org.auxin.table.Cells;
import org.auxin.table.ColumnChoice;
import org.auxin.table.Header;
import org.auxin.table.TableEncoder;
import org.auxin.table.TableStatistics;

/**
 * Reads Parquet files whose vectors are lists of 16-bit floats. Spark refuses any file with that
 * type, so these are read by the Parquet library, a row group to a part.
 */
final class HalfFloatInput implements Input {
  /** A row group of a file, which also knows its place over all files. */
  static final class Part implements Serializable {
    private static final long serialVersionUID = 1L;

    final InputFile file;
    final int group;
    final long firstRow;
    final long firstPosition;

    /** The names of the id, the label and the vectors; empty for one that is not read. */
    final String[] columns;

    Part(InputFile file, int group, long firstRow, long firstPosition, String[] columns) {
      this.file = file;
      this.group = group;
      this.firstRow = firstRow;
      this.firstPosition = firstPosition;
      this.columns = columns;
    }
  }

  private final FileTasks tasks;
  private final List<InputFile> files;
  private final ReadOptions options;

  HalfFloatInput(FileTasks tasks, List<InputFile> files, ReadOptions options) {
    this.tasks = tasks;
    this.files = files;
    this.options = options;
  }

  /** Whether a file has a column of 16-bit floats. */
  static boolean isNeededFor(InputFile file, FileTasks tasks) throws IOException {
    ColumnarParts.requireFooter(file, tasks);
    try (ParquetFileReader reader = HalfFloatRows.open(file, tasks.configuration)) {
      return reader.getFileMetaData().getSchema().getColumns().stream()
          .anyMatch(HalfFloatInput::holdsHalves);
    } catch (NullPointerException unknownType) {
      // This is how Spark 3.5's Parquet library fails on a type that is newer than itself.
      throw UserException.of(
          "%s has a column of a type that this Spark's Parquet library does not know, such as 16-bit floats. Use Spark 4, or write 32-bit floats.",
          file.name);
    }
  }

  private static boolean holdsHalves(ColumnDescriptor column) {
    return String.valueOf(column.getPrimitiveType().getLogicalTypeAnnotation()).equals("FLOAT16");
  }

  @Override
  public List<String> columnNames() throws IOException {
    try (ParquetFileReader reader = HalfFloatRows.open(files.get(0), tasks.configuration)) {
      return reader.getFileMetaData().getSchema().getFields().stream().map(Type::getName).toList();
    }
  }

  @Override
  public Dataset<Row> rows() throws IOException {
    ColumnChoice choice = ColumnChoice.besideVectors(options.tableRequest());
    List<Part> parts = parts(choice);
    String name = files.get(0).name;
    TableStatistics.Form form = new TableStatistics.Form(choice);
    TableStatistics whole = form.blank();
    int width = 0;
    for (Summary summary :
        tasks.collect(parts, (part, configuration) -> Summary.of(part, configuration, form))) {
      whole.merge(summary.cells, 0);
      width = width == 0 ? summary.width : width;
    }
    VectorCells checks = VectorCells.of(name, parts.get(0).columns[2], width, options);
    TableRows maker = new TableRows(new TableEncoder(choice, whole, name), choice.isLabelled());
    return tasks.spark.createDataFrame(
        tasks.read(
            parts,
            (part, configuration) -> {
              HalfFloatRows rows = new HalfFloatRows(part, configuration);
              long shift = part.firstPosition - part.firstRow - 1;
              return Cursor.map(
                  rows,
                  cells ->
                      maker.row(
                          cells.number() + shift, cells, checks.checked(rows.nextVector(), cells)));
            }),
        maker.schema(Schemas.FLOATS, maker.vectorLayout(checks.column(), width), options));
  }

  @Override
  public Dataset<Row> neighbours() {
    throw UserException.of(
        "%s holds 16-bit floats. Give a file of ids, not of distances.", files.get(0).name);
  }

  /** The ids and labels of a part, and the length of its first vector; 0 if it has none. */
  private static final class Summary implements Serializable {
    private static final long serialVersionUID = 1L;

    final TableStatistics cells;
    final int width;

    Summary(TableStatistics cells, int width) {
      this.cells = cells;
      this.width = width;
    }

    static Summary of(Part part, Configuration configuration, TableStatistics.Form form)
        throws IOException {
      TableStatistics cells = form.blank();
      int width = 0;
      try (HalfFloatRows rows = new HalfFloatRows(part, configuration)) {
        for (Cells row = rows.next(); row != null; row = rows.next()) {
          cells.add(row);
          float[] vector = width == 0 ? rows.nextVector() : null;
          width = vector == null ? width : vector.length;
        }
      }
      return new Summary(cells, width);
    }
  }

  private List<Part> parts(ColumnChoice choice) throws IOException {
    List<Part> parts = new ArrayList<>();
    long position = 0;
    for (InputFile file : files) {
      ColumnarParts.requireFooter(file, tasks);
      try (ParquetFileReader reader = HalfFloatRows.open(file, tasks.configuration)) {
        String[] columns = columns(file, reader.getFileMetaData().getSchema(), choice);
        long row = 0;
        int group = 0;
        for (BlockMetaData block : reader.getRowGroups()) {
          if (block.getRowCount() > 0) {
            parts.add(new Part(file, group, row, position + row, columns));
          }
          group++;
          row += block.getRowCount();
        }
        position += row;
      }
    }
    if (parts.isEmpty()) {
      throw FileListing.noRows(files.get(0).name);
    }
    return parts;
  }

  private String[] columns(InputFile file, MessageType schema, ColumnChoice choice) {
    List<String> names = schema.getFields().stream().map(Type::getName).toList();
    Header header = new Header(file.name, names, true);
    if (file == files.get(0)) {
      options.warnOfUnusedIds(file.name, names);
    }
    List<String> lists =
        schema.getColumns().stream()
            .filter(column -> holdsHalves(column) && column.getMaxRepetitionLevel() == 1)
            .map(column -> column.getPath()[0])
            .toList();
    Optional<String> vectors =
        options
            .get(InputOption.FEATURES)
            .map(named -> names.get(header.require(named, "--set input.features=NAME")))
            .or(() -> lists.stream().filter(Inputs.FEATURES::equalsIgnoreCase).findFirst())
            .or(() -> lists.size() == 1 ? Optional.of(lists.get(0)) : Optional.empty())
            .filter(lists::contains);
    if (vectors.isEmpty()) {
      throw UserException.of(
          "%s cannot be read: among files with 16-bit floats, each needs one column of lists of them"
              + " as its vectors. Choose it with --set input.features=NAME, or write 32-bit floats.",
          file.name);
    }
    choice.takeOnly(header, names.indexOf(vectors.get()));
    int[] places = choice.locate(header);
    String[] columns = {"", "", vectors.get()};
    for (int i = 0; i < places.length; i++) {
      if (places[i] >= 0) {
        columns[i] = names.get(places[i]);
        HalfFloatRows.requirePlain(file.name, schema.getType(places[i]));
      }
    }
    return columns;
  }
}
