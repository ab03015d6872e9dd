package org.auxin.cli;

import static org.apache.spark.sql.functions.col;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.FractionalType;
import org.apache.spark.sql.types.StructField;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.input.Inputs;
import org.auxin.input.files.NoRowsException;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.FrameCache;
import org.auxin.search.SearchFlags;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.IdText;
import org.auxin.table.infer.RowNames;
import org.auxin.table.parse.Header;
import org.auxin.table.parse.Wording;
import picocli.CommandLine.Model.CommandSpec;

/**
 * Reads a file for a search whose flags name other columns than its vectors. The rows get the
 * columns {@link #ID} and, unless they are texts, {@link #FEATURES}, beside those that are named.
 */
record ColumnReader(SparkSession spark, CommandSpec command, FrameCache cache) {
  /** Names that no file's own columns will have. */
  static final String ID = "auxin_id";

  static final String FEATURES = "auxin_features";

  /** Whether any of some flags is given. */
  boolean isNeeded(List<Flag<?>> flags) {
    return Stream.of(
            SearchFlags.TEXT,
            SearchFlags.SAME,
            SearchFlags.DIFFERENT,
            SearchFlags.KEEP_MAX,
            SearchFlags.KEEP_MIN,
            SearchFlags.CARRY)
        .anyMatch(flag -> flags.contains(flag) && !names(flag).isEmpty());
  }

  List<String> names(Flag<String> flag) {
    return SearchFlags.names(flag, FlagValues.value(command, flag));
  }

  /**
   * Reads the rows, with the columns to carry that the file has.
   *
   * @param text the flag that names its text
   * @param others the flags whose columns it must have
   */
  Dataset<Row> read(String path, ReadOptions given, Flag<String> text, List<Flag<String>> others) {
    Map<String, String> required = new LinkedHashMap<>();
    Stream.concat(Stream.of(text), others.stream())
        .forEach(flag -> names(flag).forEach(name -> required.putIfAbsent(name, flag.name())));
    ReadOptions options = given.expecting(required.keySet());
    List<String> columns = Inputs.explaining(path, () -> Inputs.columnNames(spark, path, options));
    if (columns.isEmpty()) {
      return labelled(path, options, text, required);
    }
    Header header = new Header(path, columns, true);
    List<String> carried =
        names(SearchFlags.CARRY).stream()
            .filter(name -> header.find(name) != Header.ABSENT)
            .toList();
    if (!names(text).isEmpty()) {
      return texts(path, options, header, required, carried);
    }
    Dataset<Row> fields =
        required.isEmpty() && carried.isEmpty()
            ? null
            : Inputs.fields(spark, path, options, required, carried);
    ReadOptions reading = options;
    for (String name : Stream.concat(required.keySet().stream(), carried.stream()).toList()) {
      boolean isKey = Header.alike(name, options.idColumn().orElse(Columns.ID));
      reading = isKey ? reading : reading.ignoring(name);
    }
    Dataset<Row> read = Inputs.readNamed(spark, path, reading.showingIds());
    Dataset<Row> vectors =
        read.select(
            ids(read), col(Columns.FEATURES).as(FEATURES), col(Columns.POSITION).as(Columns.ROW));
    return fields == null
        ? vectors.drop(Columns.ROW)
        : cache.add(vectors.join(fields, Columns.ROW).drop(Columns.ROW));
  }

  /** A file that names no columns, such as LIBSVM, may still have labels. */
  private Dataset<Row> labelled(
      String path, ReadOptions options, Flag<String> text, Map<String, String> required) {
    boolean wanted =
        Stream.concat(required.keySet().stream(), names(SearchFlags.CARRY).stream())
            .anyMatch(Columns.LABEL::equalsIgnoreCase);
    Dataset<Row> read =
        Inputs.readNamed(
            spark, path, wanted ? options.labels(ReadOptions.LabelUse.OPTIONAL) : options);
    boolean hasLabels = List.of(read.columns()).contains(Columns.LABEL);
    required.forEach(
        (name, flag) -> {
          if (!hasLabels || !name.equalsIgnoreCase(Columns.LABEL) || flag.equals(text.name())) {
            throw UserException.of(
                "%s has no named columns, so %s cannot take '%s' from it. Give a table, such as Parquet or CSV.",
                path, flag, name);
          }
        });
    Column[] columns = {ids(read), col(Columns.FEATURES).as(FEATURES), col(Columns.LABEL)};
    return read.select(Arrays.copyOf(columns, hasLabels ? 3 : 2));
  }

  private static Column ids(Dataset<Row> read) {
    return col(List.of(read.columns()).contains(Columns.ID) ? Columns.ID : Columns.POSITION).as(ID);
  }

  private Dataset<Row> texts(
      String path,
      ReadOptions options,
      Header header,
      Map<String, String> required,
      List<String> carried) {
    Optional<String> key = options.idColumn().or(() -> RowNames.find(header.names, Columns.ID));
    options
        .showingIds()
        .warnOfPositions(
            path,
            key.isPresent()
                ? List.of()
                : header.names.stream()
                    .filter(name -> !required.containsKey(name) && !carried.contains(name))
                    .toList(),
            List.of());
    List<String> shown = Stream.concat(required.keySet().stream(), carried.stream()).toList();
    key.ifPresent(name -> required.putIfAbsent(name, "--id"));
    Dataset<Row> rows = Inputs.fields(spark, path, options, required, carried);
    Column ids = key.map(name -> ids(rows.schema().apply(name))).orElse(col(Columns.ROW));
    return rows.select(
        Stream.concat(Stream.of(ids.as(ID)), shown.stream().distinct().map(FeatureColumn::named))
            .toArray(Column[]::new));
  }

  private static Column ids(StructField field) {
    Column ids = FeatureColumn.named(field.name());
    return field.dataType() instanceof FractionalType ? IdText.of(ids, field.dataType()) : ids;
  }

  /** A table's columns of ids. An empty file gives no rows. */
  static Dataset<Row> idTable(
      SparkSession spark, String path, ReadOptions given, String flag, String... names) {
    // The first name tells the reader that the first line is a header.
    ReadOptions options = given.id(names[0]);
    Map<String, String> required = new LinkedHashMap<>();
    Arrays.stream(names).forEach(name -> required.put(name, flag));
    try {
      List<String> columns =
          Inputs.explaining(path, () -> Inputs.columnNames(spark, path, options));
      if (columns.isEmpty() || !new Header(path, columns, true).hasAll(List.of(names))) {
        throw UserException.of(
            "%s takes a table with the column%s %s, but %s has %s. Give it a header with %s.",
            flag,
            names.length > 1 ? "s" : "",
            Wording.listed(List.of(names)),
            path,
            columns.isEmpty() ? "no named columns" : Wording.quoted(columns),
            names.length > 1 ? "those names" : "that name");
      }
      return Inputs.fields(spark, path, options, required, List.of()).drop(Columns.ROW);
    } catch (NoRowsException none) {
      return spark
          .range(0)
          .select(Arrays.stream(names).map(name -> col("id").as(name)).toArray(Column[]::new));
    }
  }
}
