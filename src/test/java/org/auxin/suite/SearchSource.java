package org.auxin.suite;

import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** One kind of input, given to each search either as files or as DataFrames. */
interface SearchSource {
  int K = 2;

  /** Lines of {@code query,rank,id,distance}. */
  List<String> knn() throws IOException;

  /** Lines of {@code id,group,keep}. */
  List<String> dedup() throws IOException;

  /** As {@link #knn}, from an index that was built of some rows and given the others later. */
  List<String> index() throws IOException;

  /** The base or else the queries, for SQL. */
  Dataset<Row> table(SparkSession spark, boolean base);

  /** Rows as lines, with whole doubles in plain digits. */
  static List<String> lines(Dataset<Row> rows) {
    return rows.collectAsList().stream()
        .map(
            row ->
                IntStream.range(0, row.size())
                    .mapToObj(row::get)
                    .map(v -> v instanceof Double d && d >= 1e7 ? "" + d.longValue() : "" + v)
                    .collect(Collectors.joining(",")))
        .toList();
  }
}
