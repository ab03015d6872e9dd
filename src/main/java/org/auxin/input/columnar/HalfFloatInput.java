package org.auxin.input.columnar;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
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
import org.auxin.input.files.Cursor;
import org.auxin.input.files.FileListing;
import org.auxin.input.files.FileTasks;
import org.auxin.input.files.InParallel;
import org.auxin.input.files.InputFile;
import org.auxin.input.source.Columns;
import org.auxin.input.source.Input;
import org.auxin.input.source.ReadOptions;
import org.auxin.input.source.Surveys;
import org.auxin.input.source.TableRows;
import org.auxin.input.source.VectorCells;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.infer.ColumnChoice;
import org.auxin.table.infer.TableEncoder;
import org.auxin.table.infer.TableStatistics;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.Header;

/**
 * Reads Parquet files that hold 16-bit floats. Spark refuses any file with that type, so these are
 * read by the Parquet library, a row group to a part.
 */
public final class HalfFloatInput implements Input {
  /** A row group of a file, which also knows its place over all files. */
  static final class Part implements Serializable {
    private static final long serialVersionUID = 1L;

    final InputFile file;
    final int group;
    final long firstRow;
    final long firstPosition;

    /** The names of the id, the label, the weight and the features; empty for any not read. */
    final String[] columns;

    /** Whether the features are the columns of a table, and not one vector. */
    final boolean mixed;

    Part(
        InputFile file,
        int group,
        long firstRow,
        long firstPosition,
        String[] columns,
        boolean mixed) {
      this.mixed = mixed;
      this.file = file;
      this.group = group;
      this.firstRow = firstRow;
      this.firstPosition = firstPosition;
      this.columns = columns;
    }

    long position(Cells row) {
      return firstPosition + row.number() - firstRow - 1;
    }
  }

  private final FileTasks tasks;
  private final List<InputFile> files;
  private final ReadOptions options;

  public HalfFloatInput(FileTasks tasks, List<InputFile> files, ReadOptions options) {
    this.tasks = tasks;
    this.files = files;
    this.options = options;
  }

  /** Whether a file has a column of 16-bit floats. */
  public static boolean isNeededFor(InputFile file, FileTasks tasks) throws IOException {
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
    return schema(files.get(0)).getFields().stream().map(Type::getName).toList();
  }

  @Override
  public Dataset<Row> rows() throws IOException {
    List<MessageType> schemas = InParallel.map(files, this::schema);
    List<Header> headers =
        IntStream.range(0, files.size())
            .mapToObj(i -> header(files.get(i), schemas.get(i)))
            .toList();
    boolean mixed =
        options.get(InputOption.FEATURES).isEmpty()
            && (options.spec().table().isPresent()
                || halfLists(schemas.get(0)).isEmpty()
                || options.mixesColumns(headers));
    if (!mixed) {
      return vectors();
    }
    ColumnChoice choice = ColumnChoice.of(options.tableRequest(), headers);
    for (MessageType schema : schemas) {
      schema.getFields().stream()
          .filter(
              field ->
                  !HalfFloatRows.isPlain(field) && !halfLists(schema).contains(field.getName()))
          .forEach(
              field ->
                  choice.withdraw(field.getName(), "its type is not read beside 16-bit floats"));
    }
    return table(choice);
  }

  private Dataset<Row> table(ColumnChoice choice) throws IOException {
    List<Part> parts = parts(choice, true);
    String name = files.get(0).name;
    TableStatistics.Form form = new TableStatistics.Form(choice);
    TableStatistics whole = form.blank();
    Surveys.pooled(
            tasks.map(parts, (part, configuration) -> Summary.of(part, configuration, form)),
            (from, to) -> to.cells.takeBulk(from.cells))
        .stream()
        .sorted(Comparator.comparingLong(summary -> summary.firstPosition))
        .forEachOrdered(summary -> whole.merge(summary.cells, 0));
    TableEncoder encoder =
        new TableEncoder(
            choice, whole, name, Surveys.recount(() -> tasks.read(parts, HalfFloatRows::new)));
    TableRows maker = new TableRows(encoder, choice.isLabelled());
    InputSpec spec = maker.tableSpec(name, options);
    return tasks.spark.createDataFrame(
        tasks.read(
            parts,
            (part, configuration) ->
                Cursor.map(
                    new HalfFloatRows(part, configuration),
                    cells ->
                        maker.row(
                            part.position(cells),
                            cells,
                            TableRows.features(encoder.features(), cells)))),
        maker.schema(TableRows.featureType(spec), spec, options));
  }

  private Dataset<Row> vectors() throws IOException {
    ColumnChoice choice = ColumnChoice.besideVectors(options.tableRequest());
    List<Part> parts = parts(choice, false);
    String name = files.get(0).name;
    TableStatistics.Form form = new TableStatistics.Form(choice);
    TableStatistics whole = form.blank();
    int width = 0;
    for (Summary summary :
        tasks.collect(parts, (part, configuration) -> Summary.of(part, configuration, form))) {
      whole.merge(summary.cells, 0);
      width = width == 0 ? summary.width : width;
    }
    VectorCells checks =
        VectorCells.of(name, parts.get(0).columns[Cells.FIRST_FEATURE], width, options);
    TableRows maker = new TableRows(new TableEncoder(choice, whole, name), choice.isLabelled());
    return tasks.spark.createDataFrame(
        tasks.read(
            parts,
            (part, configuration) -> {
              HalfFloatRows rows = new HalfFloatRows(part, configuration);

              return Cursor.map(
                  rows,
                  cells ->
                      maker.row(
                          part.position(cells), cells, checks.checked(rows.nextVector(), cells)));
            }),
        maker.schema(Columns.FLOATS, maker.vectorSpec(checks.column(), width), options));
  }

  @Override
  public Dataset<Row> neighbours() {
    throw UserException.of(
        "%s holds 16-bit floats. Give a file of ids, not of distances.", files.get(0).name);
  }

  /** The survey of a part, and the length of its first vector; 0 if it has none. */
  private static final class Summary implements Serializable {
    private static final long serialVersionUID = 1L;

    final TableStatistics cells;
    final int width;
    final long firstPosition;

    Summary(TableStatistics cells, int width, long firstPosition) {
      this.firstPosition = firstPosition;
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
          float[] vector = width == 0 && !part.mixed ? rows.nextVector() : null;
          width = vector == null ? width : vector.length;
        }
      }
      return new Summary(cells, width, part.firstPosition);
    }
  }

  private List<Part> parts(ColumnChoice choice, boolean mixed) throws IOException {
    List<Part> parts = new ArrayList<>();
    long position = 0;
    for (InputFile file : files) {
      ColumnarParts.requireFooter(file, tasks);
      try (ParquetFileReader reader = HalfFloatRows.open(file, tasks.configuration)) {
        MessageType schema = reader.getFileMetaData().getSchema();
        String[] columns =
            mixed ? chosen(file, schema, choice) : besideVectors(file, schema, choice);
        long row = 0;
        int group = 0;
        for (BlockMetaData block : reader.getRowGroups()) {
          if (block.getRowCount() > 0) {
            parts.add(new Part(file, group, row, position + row, columns, mixed));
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

  private MessageType schema(InputFile file) throws IOException {
    ColumnarParts.requireFooter(file, tasks);
    try (ParquetFileReader reader = HalfFloatRows.open(file, tasks.configuration)) {
      return reader.getFileMetaData().getSchema();
    }
  }

  private static Header header(InputFile file, MessageType schema) {
    return new Header(file.name, schema.getFields().stream().map(Type::getName).toList(), true);
  }

  private static List<String> halfLists(MessageType schema) {
    return schema.getColumns().stream()
        .filter(column -> holdsHalves(column) && column.getMaxRepetitionLevel() == 1)
        .map(column -> column.getPath()[0])
        .toList();
  }

  /** The names of the chosen columns in this file. */
  private static String[] chosen(InputFile file, MessageType schema, ColumnChoice choice) {
    int[] places = choice.locate(header(file, schema));
    String[] columns = new String[places.length];
    for (int i = 0; i < places.length; i++) {
      columns[i] = places[i] < 0 ? "" : schema.getFieldName(places[i]);
      if (places[i] >= 0 && (i < Cells.FIRST_FEATURE || !halfLists(schema).contains(columns[i]))) {
        HalfFloatRows.requirePlain(file.name, schema.getType(places[i]));
      }
    }
    return columns;
  }

  private String[] besideVectors(InputFile file, MessageType schema, ColumnChoice choice) {
    List<String> names = schema.getFields().stream().map(Type::getName).toList();
    Header header = header(file, schema);
    if (file == files.get(0)) {
      options.warnOfPositions(file.name, names, halfLists(schema));
    }
    List<String> lists = halfLists(schema);
    Optional<String> vectors =
        options
            .get(InputOption.FEATURES)
            .map(named -> names.get(header.require(named, "--set input.features=NAME")))
            .or(() -> lists.stream().filter(Columns.FEATURES::equalsIgnoreCase).findFirst())
            .or(() -> lists.size() == 1 ? Optional.of(lists.get(0)) : Optional.empty())
            .filter(lists::contains);
    if (vectors.isEmpty()) {
      throw UserException.of(
          "%s cannot be read: among files with 16-bit floats, each needs one column of lists of them"
              + " as its vectors. Choose it with --set input.features=NAME, or write 32-bit floats.",
          file.name);
    }
    choice.takeOnly(header, names.indexOf(vectors.get()));
    return Stream.concat(Arrays.stream(chosen(file, schema, choice)), vectors.stream())
        .toArray(String[]::new);
  }
}
