package org.auxin.job.search;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.expressions.RowOrdering;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.input.source.Columns;
import org.auxin.job.ColumnName;
import org.auxin.rounds.Progress;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.infer.RowNames;
import org.jspecify.annotations.Nullable;

/** Finds the vectors and the ids of one side of a search, and tells what it had to assume. */
record SearchColumns(StructType schema, String side, Progress progress) {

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
          "There is no column of vectors in %s, whose columns are %s. Give ML Vectors, arrays of numbers or bytes. array() makes one column of several numeric ones, and from_json(column, 'array<float>') reads lists that are text.",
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
        && !field.name().equalsIgnoreCase(Columns.LABEL)
        && (field.dataType() instanceof StringType || field.dataType() instanceof NumericType);
  }

  private static List<String> names(Stream<StructField> fields) {
    return fields.map(StructField::name).toList();
  }
}
