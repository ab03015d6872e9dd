package org.auxin.input.delimited;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.auxin.config.InputOption;
import org.auxin.error.UserException;
import org.auxin.input.delimited.TextParts.Part;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.Cursor;
import org.auxin.input.files.Encoding;
import org.auxin.input.files.FileListing;
import org.auxin.input.files.FileTasks;
import org.auxin.input.files.InParallel;
import org.auxin.input.files.InputFile;
import org.auxin.input.source.Columns;
import org.auxin.input.source.Format;
import org.auxin.input.source.Input;
import org.auxin.input.source.ReadOptions;
import org.auxin.input.source.TableRows;
import org.auxin.input.source.TextVectorColumn;
import org.auxin.input.source.VectorCells;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.infer.ColumnChoice;
import org.auxin.table.infer.TableStatistics;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DecimalMark;
import org.auxin.table.parse.Header;

/**
 * Reads delimited text and JSON Lines. Each file has its own dialect, and is matched to the others
 * by name.
 */
public final class TextTableInput implements Input {

  private record Table(InputFile file, Encoding encoding, RowFormat dialect) {
    Header header() {
      return new Header(file.name, dialect.columns(), dialect.hasHeader());
    }
  }

  private final FileTasks tasks;
  private final List<InputFile> files;
  private final ReadOptions options;
  private final Format format;

  public TextTableInput(
      FileTasks tasks, List<InputFile> files, Format format, ReadOptions options) {
    this.format = format;
    this.tasks = tasks;
    this.files = files;
    this.options = options;
  }

  @Override
  public List<String> columnNames() throws IOException {
    return sniff(hints()).get(0).dialect().columns();
  }

  @Override
  public Dataset<Row> rows() throws IOException {
    List<Table> tables = sniff(hints());
    String name = tables.get(0).file().name;
    Table first = tables.get(0);

    List<String[]> firstRows = firstRows(first);
    List<Header> headers = tables.stream().map(Table::header).toList();
    Optional<Integer> vectors = vectorColumn(first, headers, firstRows);

    VectorCells checks = vectors.map(column -> checks(first, column, firstRows)).orElse(null);
    ColumnChoice choice =
        checks == null
            ? ColumnChoice.of(options.tableRequest(), headers)
            : ColumnChoice.besideVectors(options.tableRequest());
    vectors.ifPresent(column -> choice.takeOnly(first.header(), column));
    options.warnOfPositions(
        name,
        first.dialect().columns(),
        checks == null ? choice.features() : List.of(checks.column()));
    int vectorCell = choice.cells(); // A vector in text comes after all the chosen cells.
    TextParts<LocatedColumns> parts = new TextParts<>(tasks);
    for (Table table : tables) {
      int[] places = choice.locate(table.header());
      if (checks != null) {
        places = Arrays.copyOf(places, vectorCell + 1);
        places[vectorCell] =
            table.dialect().hasHeader()
                ? table.header().require(checks.column(), "--set input.features=NAME")
                : vectors.orElseThrow();
      }
      LocatedColumns located = new LocatedColumns(table.dialect(), places);
      parts.add(table.file(), table.encoding(), located, table.dialect().dataOffset());
    }
    TableStatistics.Form form =
        new TableStatistics.Form(choice, checks == null && options.keepsBlanks());
    TableStatistics whole = form.blank();
    parts.survey(
        (part, lines) -> {
          TableStatistics survey = form.blank();
          cells(part, lines).forEach(survey::add);
          return survey;
        },
        (from, to) -> to.takeBulk(from),
        (survey, linesBefore) -> {
          whole.merge(survey, linesBefore);
          return survey.rows();
        });
    if (whole.rows() == 0) {
      throw FileListing.noRows(name);
    }
    JavaRDD<TableRows.Entry> rows =
        parts.read(
            (part, lines) ->
                part.numbered(
                    cells(part, lines),
                    (position, row) ->
                        new TableRows.Entry(
                            position,
                            row,
                            checks == null ? null : checks.ofText(row.values()[vectorCell], row))));
    TableRows result = new TableRows(tasks.spark, name, choice, whole, options);
    return checks == null
        ? result.ofColumns(rows)
        : result.ofVectors(
            rows,
            checks.column(),
            Columns.FLOATS,
            new InputSpec(checks.width()),
            choice.isLabelled());
  }

  @Override
  public Dataset<Row> columns() throws IOException {
    return numberedColumns(name -> true).orElseThrow().drop(Columns.ROW);
  }

  @Override
  public Optional<Dataset<Row>> numberedColumns(Predicate<String> wanted) throws IOException {
    List<Table> tables = sniff(hints());
    Header every = tables.get(0).header().joinedWith(tables.stream().map(Table::header).toList());
    Header all =
        every.names.stream().allMatch(wanted)
            ? every
            : new Header(every.file, every.names.stream().filter(wanted).toList(), every.written);
    TextParts<LocatedColumns> parts = new TextParts<>(tasks);
    for (Table table : tables) {
      int[] places = all.names.stream().mapToInt(table.header()::find).toArray();
      parts.add(
          table.file(),
          table.encoding(),
          new LocatedColumns(table.dialect(), places),
          table.dialect().dataOffset());
    }
    return Optional.of(TextColumns.read(tasks.spark, parts, all, tables.get(0).dialect().mark()));
  }

  @Override
  public Dataset<Row> neighbours() throws IOException {
    if (format == Format.JSONL) {
      throw UserException.of(
          "%s is JSON Lines. Give the true neighbours as ivecs, npy, CSV or Parquet.",
          files.get(0).name);
    }
    TextParts<RowFormat> parts = new TextParts<>(tasks);
    for (Table table : sniff(CsvSniffer.Hints.ofIntegers())) {
      parts.add(table.file(), table.encoding(), table.dialect(), table.dialect().dataOffset());
    }
    long rows =
        parts.<Long>survey(
            (part, lines) -> ids(part, lines).forEach(checked -> {}),
            (count, linesBefore) -> count);
    if (rows == 0) {
      throw FileListing.noRows(files.get(0).name);
    }
    return tasks.spark.createDataFrame(
        parts.read(
            (part, lines) ->
                part.numbered(
                    ids(part, lines), (position, ids) -> RowFactory.create(position, ids))),
        Columns.TRUTH);
  }

  private Optional<Integer> vectorColumn(Table first, List<Header> headers, List<String[]> rows) {
    return options
        .get(InputOption.FEATURES)
        .map(named -> first.header().require(named, "--set input.features=NAME"))
        .or(
            () ->
                options.mixesColumns(headers)
                    ? Optional.empty()
                    : TextVectorColumn.find(
                        first.file().name, first.dialect().columns(), rows, options));
  }

  private List<String[]> firstRows(Table table) throws IOException {
    List<String[]> rows = new ArrayList<>();
    try (Lines lines = new Lines(table.file().source(tasks.configuration), table.encoding())) {
      Cursor<String[]> cursor = table.dialect().rows(lines, true);
      for (String[] row = cursor.next(); row != null; row = cursor.next()) {
        rows.add(row.clone());
        if (rows.size() == TextVectorColumn.ROWS_SEEN) {
          break;
        }
      }
    }
    return rows;
  }

  /** The first vector gives the width. */
  private VectorCells checks(Table table, int column, List<String[]> rows) {
    String file = table.file().name;
    String name = table.dialect().columns().get(column);
    int width = 0;
    for (int i = 0; i < rows.size() && width == 0; i++) {
      String text = rows.get(i)[column];
      Cells place = new Cells(file, "row", i + 1L, DecimalMark.PLAIN, rows.get(i));
      width = VectorCells.isAbsent(text) ? 0 : VectorCells.parse(text, name, place).length;
    }
    return VectorCells.of(file, name, width, options);
  }

  private static Cursor<Cells> cells(Part<LocatedColumns> part, Lines lines) {
    return Cursor.map(
        part.dialect.rows(lines, part.start == 0),
        row -> new Cells(lines.name(), "line", lines.number(), part.dialect.format().mark(), row));
  }

  private static Cursor<long[]> ids(Part<RowFormat> part, Lines lines) {
    RowFormat csv = part.dialect;
    List<String> columns = csv.columns();
    int from = columns.size() > 1 && Columns.namesQuery(columns.get(0)) ? 1 : 0;
    if (columns.contains("rank")) {
      throw lines.refuse(
          "these are search results, one neighbour to a row. Give a file with one row of"
              + " neighbours' ids for each query.");
    }
    return Cursor.map(
        csv.rows(lines, part.start == 0),
        row -> {
          long[] ids = new long[row.length - from];
          for (int i = 0; i < ids.length; i++) {
            Long id = csv.mark().integer(row[from + i]);
            if (id == null) {
              throw lines.refuse(
                  "'%.40s' is not a 64-bit integer. Give a file of ids, not of distances.",
                  row[from + i]);
            }
            ids[i] = id;
          }
          return ids;
        });
  }

  /** A line need not have every key, so finding the columns takes a pass of its own. */
  private List<Table> jsonTables() throws IOException {

    List<Encoding> encodings =
        InParallel.map(files, file -> options.encoding(file.source(tasks.configuration)));

    Set<String> keys = JsonKeys.of(TextParts.of(tasks, files, encodings, true), files.get(0).name);
    if (keys.isEmpty()) {
      throw FileListing.noRows(files.get(0).name);
    }
    // Writers leave out a key whose value is null, so a few rows may lack one that training had.
    Header found = new Header(files.get(0).name, List.copyOf(keys), true);
    options.spec().table().stream()
        .flatMap(table -> table.columnsWithGaps().stream())
        .filter(name -> !found.hasAll(List.of(name)))
        .forEach(keys::add);
    RowFormat lines = new JsonLines(keys, options.decimalMark().orElse(DecimalMark.POINT));
    return IntStream.range(0, files.size())
        .mapToObj(i -> new Table(files.get(i), encodings.get(i), lines))
        .toList();
  }

  private List<Table> sniff(CsvSniffer.Hints hints) throws IOException {
    if (format == Format.JSONL) {
      return jsonTables();
    }
    List<Table> tables =
        InParallel.map(files, file -> sniffed(file, hints)).stream()
            .flatMap(Optional::stream)
            .toList();
    if (tables.isEmpty()) {
      throw FileListing.noRows(files.get(0).name);
    }
    return tables;
  }

  private Optional<Table> sniffed(InputFile file, CsvSniffer.Hints hints) throws IOException {
    ByteSource source = file.source(tasks.configuration);
    Encoding encoding = options.encoding(source);
    if (!hints.integers()
        && Stream.of(hints.delimiter(), hints.header(), hints.skip()).allMatch(Objects::isNull)) {
      try (Lines lines = new Lines(source, encoding)) {
        Optional<RowFormat> words = WordVectors.of(lines);
        if (words.isPresent()) {
          return Optional.of(new Table(file, encoding, words.get()));
        }
      }
    }
    try (Lines lines = new Lines(source, encoding)) {
      return Optional.ofNullable(CsvSniffer.sniff(lines, hints))
          .map(dialect -> new Table(file, encoding, dialect));
    }
  }

  private CsvSniffer.Hints hints() {
    List<String> known = new ArrayList<>(List.of("label"));
    Stream.concat(options.idColumn().stream(), options.labelColumn().stream()).forEach(known::add);
    known.addAll(options.spec().columns());
    known.addAll(options.expected());
    return new CsvSniffer.Hints(
        options.get(InputOption.DELIMITER).map(value -> value.charAt(0)).orElse(null),
        options.decimalMark().orElse(null),
        options.get(InputOption.HEADER).map(Boolean::valueOf).orElse(null),
        options.get(InputOption.SKIP).map(Integer::valueOf).orElse(null),
        Set.copyOf(known),
        false);
  }
}
