package org.auxin.input.delimited;

import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.SparkSession;
import org.auxin.input.files.ByteSource;
import org.auxin.input.files.Cursor;
import org.auxin.input.files.Encoding;
import org.auxin.input.files.FileListing;
import org.auxin.input.files.FileTasks;
import org.auxin.input.files.InputFile;
import org.auxin.input.source.Format;
import org.auxin.input.source.ReadOptions;
import org.auxin.table.parse.DecimalMark;
import org.jspecify.annotations.Nullable;

/** The cells of delimited files as text, for tables that are not features, such as edges. */
public final class Delimited {
  private final TextParts<LocatedColumns> parts;
  private final List<String> columns;
  private final boolean hasHeader;

  /** Converts the chosen cells of a row, in a task. It refuses a row through {@code lines}. */
  public interface Step<R> extends Serializable {
    R apply(String[] cells, DecimalMark mark, Lines lines);
  }

  /** Picks a file's columns, in the order in which a {@link Step} gets their cells. */
  public interface Chooser {
    int[] places(String file, RowFormat dialect);
  }

  /**
   * Finds the dialect of a file, or of each file in a folder. Of the user's options only the
   * encoding applies, since the others describe the table of features.
   *
   * @param names column names that give a header away
   * @param otherHeaders whether a first row without one of those names may be a header
   */
  public Delimited(
      SparkSession spark,
      String path,
      ReadOptions options,
      Set<String> names,
      boolean otherHeaders,
      Chooser chooser)
      throws IOException {
    Configuration configuration = spark.sessionState().newHadoopConf();
    List<InputFile> files = FileListing.of(spark, path, configuration);
    parts = new TextParts<>(new FileTasks(spark, configuration, files));
    RowFormat first = null;
    for (InputFile file : files) {
      ByteSource source = file.source(configuration);
      Encoding encoding = options.encoding(source);
      RowFormat dialect;
      try (Lines lines = new Lines(source, encoding)) {
        dialect = BracedPairs.of(lines).orElse(null);
      }
      dialect =
          dialect != null
              ? dialect
              : sniff(source, encoding, names, names.isEmpty() ? false : null);
      if (dialect != null
          && dialect.hasHeader()
          && !otherHeaders
          && dialect.columns().stream()
              .noneMatch(c -> names.contains(c.toLowerCase(Locale.ROOT)))) {
        dialect = sniff(source, encoding, names, false);
      }
      if (dialect != null) {
        parts.add(
            file,
            encoding,
            new LocatedColumns(dialect, chooser.places(file.name, dialect)),
            dialect.dataOffset());
        first = first == null ? dialect : first;
      }
    }
    if (first == null) {
      throw FileListing.noRows(path);
    }
    columns = first.columns();
    hasHeader = first.hasHeader();
  }

  /** All columns of files that have no header. */
  public static Delimited headerless(SparkSession spark, String path, ReadOptions options)
      throws IOException {
    return new Delimited(
        spark,
        path,
        options,
        Set.of(),
        false,
        (file, csv) -> IntStream.range(0, csv.columns().size()).toArray());
  }

  /** A file's format. Text that nothing else marks is told by its first lines. */
  public static Format formatOf(ByteSource file, ReadOptions options) throws IOException {
    Optional<Format> evident = Format.evident(file, options);
    if (evident.isPresent()) {
      return evident.get();
    }
    try (Lines lines = new Lines(file, options.encoding(file))) {
      if (JsonLines.marks(lines)) {
        return Format.JSONL;
      }
    }
    try (Lines lines = new Lines(file, options.encoding(file))) {
      return !Format.plainName(file).matches(".*\\.[CT]SV") && Libsvm.marks(lines)
          ? Format.LIBSVM
          : Format.CSV;
    }
  }

  /** Whether a path holds delimited text, as far as its first file shows. */
  public static boolean isAt(SparkSession spark, String path, ReadOptions options)
      throws IOException {
    Configuration configuration = spark.sessionState().newHadoopConf();
    return formatOf(
            FileListing.of(spark, path, configuration).get(0).source(configuration), options)
        == Format.CSV;
  }

  /** The first file's column of this name, in any case. */
  public Optional<String> column(String name) {
    return columns.stream()
        .filter(column -> hasHeader && column.equalsIgnoreCase(name))
        .findFirst();
  }

  /** The first file's names of its columns; empty if it has none. */
  public List<String> header() {
    return hasHeader ? columns : List.of();
  }

  public int width() {
    return columns.size();
  }

  /** Tries a test on every row, in one job, which must come before {@link #rows}. */
  public boolean checkAll(Step<Boolean> test) {
    boolean[] all = {true};
    parts.<Boolean>survey(
        (part, lines) -> {
          boolean[] holds = {true};
          convert(part, lines, test).forEach(result -> holds[0] &= result);
          return holds[0];
        },
        (holds, linesBefore) -> {
          all[0] &= holds;
          return 0;
        });
    return all[0];
  }

  /** The rows, after a job in which the step has had its chance to refuse any. */
  public <R> JavaRDD<R> checkedRows(Step<R> step) {
    checkAll((cells, mark, lines) -> step.apply(cells, mark, lines) != null);
    return rows(step);
  }

  public <R> JavaRDD<R> rows(Step<R> step) {
    return parts.read((part, lines) -> convert(part, lines, step));
  }

  private static <R> Cursor<R> convert(
      TextParts.Part<LocatedColumns> part, Lines lines, Step<R> step) {
    return Cursor.map(
        part.dialect.rows(lines, part.start == 0),
        cells -> step.apply(cells, part.dialect.format().mark(), lines));
  }

  private static @Nullable CsvDialect sniff(
      ByteSource source, Encoding encoding, Set<String> names, @Nullable Boolean header)
      throws IOException {
    try (Lines lines = new Lines(source, encoding)) {
      return CsvSniffer.sniff(lines, new CsvSniffer.Hints(null, null, header, null, names, true));
    }
  }
}
