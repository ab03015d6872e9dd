package org.auxin.job.search;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.search.SearchFlags;
import org.auxin.spark.rows.FeatureColumn;

/**
 * The columns of {@code --carry}. One of the base keeps its name, and one of the queries gets
 * {@code query_} before it.
 */
final class CarriedColumns {
  static final String OF_QUERIES = "query_";

  private CarriedColumns() {}

  /** Refuses a column that no side has. */
  static void check(SearchRequest request, List<Side> sides) {
    for (String name : request.columns(SearchFlags.CARRY)) {
      if (sides.stream().allMatch(side -> side.find(name).isEmpty())) {
        throw sides.isEmpty()
            ? new UserException(
                "--carry needs the rows' columns, and an index holds only vectors and ids. Join the result to the rows instead.")
            : UserException.of(
                "There is no column named %s to carry from %s. Leave it out of --carry. The columns at hand are: %s.",
                name,
                sides.stream().map(Side::name).collect(Collectors.joining(" or ")),
                sides.stream()
                    .flatMap(side -> Arrays.stream(side.data().columns()))
                    .filter(column -> !column.startsWith("auxin_"))
                    .distinct()
                    .collect(Collectors.joining(", ")));
      }
    }
  }

  /** Adds a side's columns to the results, which name its rows by number in a column. */
  static Dataset<Row> addTo(
      Dataset<Row> results, String key, Side side, String prefix, SearchRequest request) {
    Map<String, Column> values = new LinkedHashMap<>();
    of(results.schema(), side.data().schema(), prefix, request)
        .forEach((name, field) -> values.put(name, FeatureColumn.named(field.name())));
    return side.addTo(results, key, values);
  }

  /**
   * A side's columns, under the names that they get. A name that the results have already gets an
   * underscore after it.
   */
  static Map<String, StructField> of(
      StructType results, StructType side, String prefix, SearchRequest request) {
    Map<String, StructField> fields = new LinkedHashMap<>();
    for (String name : request.columns(SearchFlags.CARRY)) {
      SearchColumns.find(side, name)
          .ifPresent(
              field -> fields.put(FeatureColumn.unusedName(results, prefix + field.name()), field));
    }
    return fields;
  }
}
