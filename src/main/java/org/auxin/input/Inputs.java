package org.auxin.input;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.ChecksumException;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.UnsupportedFileSystemException;
import org.apache.hadoop.security.AccessControlException;
import org.apache.parquet.io.ParquetDecodingException;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.InputOption;
import org.auxin.error.Io;
import org.auxin.error.UserException;
import org.auxin.input.array.ArrayInput;
import org.auxin.input.columnar.ColumnarInput;
import org.auxin.input.columnar.ColumnarTable;
import org.auxin.input.convert.Conversions;
import org.auxin.input.delimited.Delimited;
import org.auxin.input.delimited.LibsvmInput;
import org.auxin.input.delimited.TextTableInput;
import org.auxin.input.files.FileListing;
import org.auxin.input.files.FileTasks;
import org.auxin.input.files.InParallel;
import org.auxin.input.files.InputFile;
import org.auxin.input.files.TableSources;
import org.auxin.input.image.CifarFiles;
import org.auxin.input.image.ImageFolder;
import org.auxin.input.source.ArrayRole;
import org.auxin.input.source.Columns;
import org.auxin.input.source.Format;
import org.auxin.input.source.Input;
import org.auxin.input.source.ReadOptions;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.ExtraColumn;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.infer.RowNames;
import org.auxin.table.parse.Header;
import org.jspecify.annotations.Nullable;

/**
 * Reads a file, a folder or a glob on any Hadoop path, or a table by its name. Rows stay on the
 * executors and nothing is cached. A bad value that only a task can see fails the job that reads
 * it, with a {@link UserException} as the cause.
 */
public final class Inputs {

  private Inputs() {}

  /**
   * Returns these columns.
   *
   * <ul>
   *   <li>{@code position}: the row's place from 0, over all files in name order. Rows that {@code
   *       input.missing=drop} removes leave gaps.
   *   <li>{@code id}: the position, the id column as long or string, or an image file's name.
   *   <li>{@code features}: binary for unsigned bytes, a sparse Vector for LIBSVM, else an array of
   *       floats. Its metadata holds the {@link InputSpec}.
   *   <li>{@code label}: string or double, if labels are wanted and present.
   * </ul>
   */
  public static Dataset<Row> read(SparkSession spark, String path, ReadOptions options) {
    Dataset<Row> rows = explaining(path, () -> open(spark, path, options).rows());
    for (ExtraColumn extra : options.tableRequest().extras()) {
      if (!List.of(rows.columns()).contains(Columns.extra(extra.name()))) {
        throw UserException.of(
            "%s has no named columns, so it has no column '%s'. Give a table, or leave out %s.",
            path, extra.name(), extra.role().flag);
      }
    }
    return rows;
  }

  /**
   * A table's plain columns, for a fit or a model to encode; for other files, as {@link #read} with
   * any labels.
   */
  public static Dataset<Row> columns(SparkSession spark, String path, ReadOptions options) {
    for (InputOption option :
        List.of(
            InputOption.IGNORE,
            InputOption.KEEP,
            InputOption.TEXT,
            InputOption.CATEGORICAL,
            InputOption.WORDS,
            InputOption.MISSING,
            InputOption.DATES,
            InputOption.UNSEEN)) {
      if (options.get(option).isPresent()) {
        throw UserException.of(
            "input.%s says how columns become features, and not how a file is read. Set it on the estimator or the model.",
            option.key());
      }
    }
    Input input =
        explaining(path, () -> open(spark, path, options.labels(ReadOptions.LabelUse.OPTIONAL)));
    return explaining(
        path,
        options.get(InputOption.FEATURES).or(options::binary).isPresent()
            ? input::rows
            : input::columns);
  }

  /**
   * As {@link #read}, but a column named "id" names the rows unless the options name another. If
   * there is neither, the result has no column {@code id}.
   */
  public static Dataset<Row> readNamed(SparkSession spark, String path, ReadOptions options) {
    if (options.idColumn().isPresent()) {
      return read(spark, path, options);
    }
    Input input = explaining(path, () -> open(spark, path, options));
    return RowNames.find(explaining(path, input::columnNames), Columns.ID)
        .map(id -> read(spark, path, options.id(id)))
        .orElseGet(() -> explaining(path, input::rows).drop(Columns.ID));
  }

  /**
   * Some of the columns of a file that names them, each of the type that its fields show and under
   * the name that it was asked for by, and then each row's position as {@link Columns#ROW}.
   *
   * @param required the columns that the table must have, each with the flag that names it
   * @param optional the columns to read if it has them
   */
  public static Dataset<Row> fields(
      SparkSession spark,
      String path,
      ReadOptions options,
      Map<String, String> required,
      List<String> optional) {
    return explaining(
        path,
        () -> {
          Input input = open(spark, path, options);
          Header header = new Header(path, input.columnNames(), true);

          Map<String, String> own = new LinkedHashMap<>();
          required.forEach(
              (name, flag) -> own.put(name, header.names.get(header.require(name, flag))));
          optional.stream()
              .filter(name -> header.find(name) != Header.ABSENT)
              .forEach(name -> own.put(name, header.names.get(header.find(name))));
          Dataset<Row> table = input.numberedColumns(own::containsValue).orElseThrow();
          own.put(Columns.ROW, Columns.ROW);
          return table.select(
              own.entrySet().stream()
                  .map(name -> FeatureColumn.named(name.getValue()).as(name.getKey()))
                  .toArray(Column[]::new));
        });
  }

  /**
   * The options for reading queries. They are named by the column given, which they must have, or
   * else by the base's id column if they have that.
   *
   * @param base how the base was read
   */
  public static ReadOptions forQueries(
      SparkSession spark, String path, ReadOptions base, @Nullable String idColumn) {
    ReadOptions options = idColumn == null ? base.queries() : base.queries().id(idColumn);
    String wanted = options.idColumn().orElse(null);
    if (wanted == null) {
      return options;
    }
    List<String> columns = explaining(path, () -> columnNames(spark, path, options));
    if (columns.isEmpty()) {
      if (idColumn != null) {
        throw UserException.of(
            "%s has no named columns, so it has no id column '%s'. Leave out --query-id: a query's id is then its position from 0.",
            path, idColumn);
      }
      options.lackingIdColumn().warnOfPositions(path, columns, columns);
      return options.id(null);
    }
    Header header = new Header(path, columns, true);
    if (idColumn != null) {
      header.require(idColumn, "--query-id");
      return options;
    }
    // The base's id may be given by its number, which in a file of features alone is a feature's.
    int features = options.spec().columns().size();
    return header.has(wanted) && columns.size() != features ? options : options.lackingIdColumn();
  }

  /** The names of a table's columns; none for formats that name none. */
  public static List<String> columnNames(SparkSession spark, String path, ReadOptions options)
      throws IOException {
    return open(spark, path, options).columnNames();
  }

  /** Returns {@code position} and {@code neighbours}, the exact ids in each row of a file. */
  public static Dataset<Row> neighbours(SparkSession spark, String path) {
    return explaining(
        path, () -> open(spark, path, ReadOptions.defaults().role(ArrayRole.TRUTH)).neighbours());
  }

  /** Decodes every file of a folder of images, and gives the errors of up to so many. */
  public static List<String> faults(
      SparkSession spark, String path, ReadOptions options, int most) {
    return explaining(path, () -> open(spark, path, options).faults(most));
  }

  private static Input open(SparkSession spark, String path, ReadOptions options)
      throws IOException {
    Configuration configuration = spark.sessionState().newHadoopConf();
    Optional<Dataset<Row>> table = TableSources.find(spark, path, configuration);
    if (table.isPresent()) {
      return new ColumnarInput(spark, new ColumnarTable(path, table.get(), options), options);
    }
    List<FileStatus> found = FileListing.listed(spark, path, configuration);
    if (ImageFolder.holds(found, options)) {
      return new ImageFolder(spark, configuration, path, found, options);
    }
    List<InputFile> stored = FileListing.opened(path, found, configuration);
    List<InputFile> files =
        options.get(InputOption.FORMAT).isPresent()
            ? stored
            : InParallel.map(stored, file -> Conversions.applied(file, configuration));
    if (CifarFiles.holds(files, options)) {
      return new CifarFiles(new FileTasks(spark, configuration, files), path, files, options);
    }
    List<Format> formats =
        InParallel.map(files, file -> Delimited.formatOf(file.source(configuration), options));
    Format format = formats.get(0);
    for (int i = 1; i < files.size(); i++) {
      Format other = formats.get(i);
      if (other != format) {
        throw UserException.of(
            "%s is %s, but %s is %s. Name the files of one format, with a glob if need be.",
            files.get(i).name, other, files.get(0).name, format);
      }
    }
    FileTasks tasks = new FileTasks(spark, configuration, files);
    return switch (format) {
      case CSV, JSONL -> new TextTableInput(tasks, files, format, options);
      case PARQUET, ORC ->
          new ColumnarInput(spark, new ColumnarTable(tasks, path, files, format, options), options);
      case AVRO ->
          new ColumnarInput(
              spark,
              new ColumnarTable(path, TableSources.avro(spark, path, files), options),
              options);
      case LIBSVM -> new LibsvmInput(tasks, files, options);

      case FVECS, BVECS, IVECS, FBIN, U8BIN, I8BIN, IBIN, IDX, NPY, NPZ, HDF5 ->
          new ArrayInput(tasks, files, options);
    };
  }

  /** Reads from a path, and words a failure for the user. */
  public static <T> T explaining(String path, Io.Reading<T> reading) {
    try {
      return reading.get();
    } catch (Exception failure) {
      throw explained(path, failure);
    }
  }

  /** Spark throws checked exceptions undeclared, so this takes any. */
  public static RuntimeException explained(String path, Exception failure) {
    UserException mistake = UserException.behind(failure).orElse(null);
    if (mistake != null) {
      return mistake;
    }
    if (failure instanceof FileNotFoundException
        || failure instanceof AccessDeniedException
        || failure instanceof AccessControlException
        || failure instanceof ChecksumException
        || failure instanceof UnsupportedFileSystemException) {
      return UserException.of(
          "%s cannot be read: %s. Check the path, its permissions and any .crc file beside it.",
          path, Objects.toString(failure.getMessage(), "access failed"));
    }
    if (ExceptionUtils.indexOfType(failure, ParquetDecodingException.class) >= 0) {
      return UserException.of(
          "Spark's Parquet reader fails on %s: %.150s. Copy it again, or write it anew with pyarrow's defaults.",
          path, ExceptionUtils.getRootCauseMessage(failure).lines().findFirst().orElse(""));
    }
    if (failure instanceof IOException storage) {
      return new UncheckedIOException("Reading " + path + " failed", storage);
    }
    return failure instanceof RuntimeException unchecked
        ? unchecked
        : new IllegalStateException("Reading " + path + " failed", failure);
  }
}
