package org.auxin.job.search;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructField;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.spark.search.Vectors;

/** One side of a search: its DataFrame, and the ids and vectors that were found in it. */
record Side(Dataset<?> data, RowIds ids, FeatureSource source, Vectors vectors) {
  String name() {
    return vectors.side();
  }

  IdNames names() {
    return ids.names;
  }

  Side with(Vectors others) {
    return new Side(data, ids, source, others);
  }

  /** The column of a name in any case, if there is one. */
  Optional<StructField> find(String name) {
    return SearchColumns.find(data.schema(), name);
  }

  /** As {@link RowIds#fields}. */
  Dataset<Row> fields(List<Column> values) {
    return ids.fields(source, values);
  }

  /** Adds some of the rows' values to the results that name them, by number, in a column. */
  Dataset<Row> addTo(Dataset<Row> results, String key, Map<String, Column> values) {
    if (values.isEmpty()) {
      return results;
    }
    Dataset<Row> joined =
        results
            .join(
                fields(List.copyOf(values.values())),
                functions.col(key).equalTo(functions.col(IdNames.NUMBER)))
            .drop(IdNames.NUMBER);
    return joined.toDF(
        Stream.concat(Arrays.stream(results.columns()), values.keySet().stream())
            .toArray(String[]::new));
  }
}
