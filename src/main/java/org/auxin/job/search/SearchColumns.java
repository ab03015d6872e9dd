package org.auxin.job.search;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.catalyst.expressions.RowOrdering;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.UserDefinedType;
import org.auxin.config.Flag;
import org.auxin.config.Spelling;
import org.auxin.error.UserException;
import org.auxin.input.source.Columns;
import org.auxin.job.ColumnName;
import org.auxin.rounds.Progress;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.IdText;
import org.auxin.table.infer.RowNames;
import org.jspecify.annotations.Nullable;

/**
 * Finds the vectors and the ids of one side of a search, and tells what it had to assume.
 *
 * @param used the columns that flags name, which are therefore no keys
 */
record SearchColumns(StructType schema, String side, Progress progress, List<String> used) {
  SearchColumns(StructType schema, String side, Progress progress) {
    this(schema, side, progress, List.of());
  }

  private static final String ID = "id";

  /**
   * The column asked for, or else the only column of vectors.
   *
   * @param required whether no other column will do
   */
  FeatureColumn vectors(String name, boolean required) {
    List<StructField> all =
        Arrays.stream(schema.fields()).filter(FeatureColumn::holdsVectors).toList();
    Optional<String> named = RowNames.find(names(all.stream()), name);
    if (named.isPresent() || required) {
      return FeatureColumn.of(schema, named.orElse(name));
    }
    // Beside other vectors, bytes are more often a key or an image.
    List<String> plain =
        names(all.stream().filter(field -> !field.dataType().equals(DataTypes.BinaryType)));
    List<String> candidates = plain.isEmpty() ? names(all.stream()) : plain;
    if (candidates.size() > 1) {
      throw UserException.of(
          "There are several columns of vectors in %s: %s. %s",
          side,
          String.join(", ", candidates),
          side.equals(SearchSession.QUERIES)
              ? "Drop all but one."
              : "Choose one with featuresCol.");
    }
    if (candidates.isEmpty()) {
      throw UserException.of(
          "There is no column of vectors in %s, whose columns are %s. Give ML Vectors, arrays of numbers or bytes, or name columns of text with --text. array() makes one column of several numeric ones, and from_json(column, 'array<float>') reads lists that are text.",
          side, schema.simpleString());
    }
    progress.note("Taking the vectors of " + side + " from column " + candidates.get(0) + ".");
    return FeatureColumn.of(schema, candidates.get(0));
  }

  /** The column that names a base's rows, or null for positions. One that was set must exist. */
  @Nullable String ids(ColumnName column) {
    return column.isGiven()
        ? required(column.name())
        : firstOf(List.of(column.name()), null, "--id");
  }

  /** The column that names the queries, or null for positions. They may lack the base's. */
  @Nullable String queryIds(String queryIdCol, String idCol) {
    return queryIdCol.isEmpty()
        ? firstOf(List.of(idCol, ID), idCol.equals(ID) ? null : idCol, "--query-id")
        : required(queryIdCol);
  }

  static Optional<StructField> find(StructType schema, String name) {
    return RowNames.find(List.of(schema.fieldNames()), name).map(schema::apply);
  }

  /** The column that a flag names, which must exist and hold single values. */
  static StructField plain(StructType schema, String name, Flag<String> flag, String side) {
    StructField field =
        find(schema, name)
            .orElseThrow(
                () ->
                    UserException.of(
                        "There is no column named %s in %s.%s Its columns are %s. Name one of them with %s.",
                        name,
                        side,
                        Spelling.suggest(name, List.of(schema.fieldNames())),
                        String.join(", ", schema.fieldNames()),
                        flag.name()));
    DataType type = field.dataType();
    if (type instanceof UserDefinedType<?>
        || type instanceof MapType
        || type instanceof StructType
        || (type instanceof ArrayType list && !(list.elementType() instanceof StringType))) {
      throw UserException.of(
          "Column %s of %s is of type %s, which %s cannot take. Name a column of texts or numbers.",
          field.name(), side, type.simpleString(), flag.name());
    }
    return field;
  }

  /** A column as text, in which a whole number is spelt alike however it is stored. */
  static Column spelt(StructField field) {
    Column column = FeatureColumn.named(field.name());
    return field.dataType() instanceof ArrayType
        ? functions.concat_ws(" ", column)
        : IdText.of(column, field.dataType());
  }

  /** The text of some columns, with spaces between them. */
  Column text(List<String> names, Flag<String> flag) {
    return functions.concat_ws(
        " ",
        names.stream().map(name -> spelt(plain(schema, name, flag, side))).toArray(Column[]::new));
  }

  private String required(String name) {
    return sortable(RowNames.find(List.of(schema.fieldNames()), name).orElse(name));
  }

  private @Nullable String firstOf(List<String> wanted, @Nullable String lacked, String flag) {
    for (String name : wanted) {
      if (RowNames.find(List.of(schema.fieldNames()), name).isPresent()) {
        return required(name);
      }
    }
    List<String> spare = names(Arrays.stream(schema.fields()).filter(this::couldBeKey));
    RowNames.warning(side, lacked, RowNames.likelyKey(spare, List.of()), flag)
        .ifPresent(progress::warn);
    return null;
  }

  private String sortable(String name) {
    DataType type = FeatureColumn.field(schema, name).dataType();
    if (!RowOrdering.isOrderable(type)) {
      throw UserException.of(
          "Column %s of %s cannot name rows, since values of type %s have no order. Cast it to text.",
          name, side, type.simpleString());
    }
    return name;
  }

  /** Rows that Auxin read from files have had their warning, and hold the reader's own columns. */
  private boolean couldBeKey(StructField field) {
    boolean fromReader =
        field.name().equals(Columns.POSITION)
            && Arrays.stream(schema.fields())
                .anyMatch(other -> !FeatureColumn.specOf(other).isEmpty());
    return !fromReader
        && used.stream().noneMatch(field.name()::equalsIgnoreCase)
        && !field.name().equalsIgnoreCase(Columns.LABEL)
        && (field.dataType() instanceof StringType || field.dataType() instanceof NumericType);
  }

  private static List<String> names(Stream<StructField> fields) {
    return fields.map(StructField::name).toList();
  }
}
