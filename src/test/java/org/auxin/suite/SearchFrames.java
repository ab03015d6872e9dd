package org.auxin.suite;

import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.TestSpark;
import org.auxin.ml.Deduplicator;
import org.auxin.ml.IndexBuilder;
import org.auxin.ml.KnnJoin;
import org.auxin.ml.SearchResult;
import org.auxin.ml.VectorIndex;
import org.auxin.ml.VectorSearch;

/** An input as DataFrames, searched from Java. */
record SearchFrames(SearchInput input, Path folder) implements SearchSource {
  private static final int ROWS = SearchInput.BASE.length;

  @Override
  public List<String> knn() {
    SparkSession spark = TestSpark.local();
    return lines(keyed(new KnnJoin()).setK(K).join(table(spark, true), table(spark, false)));
  }

  @Override
  public List<String> dedup() {
    return lines(
        keyed(new Deduplicator())
            .setWithin(SearchInput.WITHIN)
            .groups(table(TestSpark.local(), true)));
  }

  @Override
  public List<String> index() {
    SparkSession spark = TestSpark.local();
    String path = folder.resolve("index of frames").toString();
    IndexBuilder builder = keyed(new IndexBuilder());
    builder.build(input.rows(spark, 0, SearchInput.BUILT), path).close();
    try (VectorIndex index = builder.append(input.rows(spark, SearchInput.BUILT, ROWS), path)) {
      return lines(keyed(new KnnJoin()).setK(K).join(index, table(spark, false)));
    }
  }

  @Override
  public Dataset<Row> table(SparkSession spark, boolean base) {
    return base
        ? input.rows(spark, 0, ROWS)
        : input.rows(spark, ROWS, ROWS + SearchInput.QUERIES.length);
  }

  private <S extends VectorSearch<S>> S keyed(S search) {
    return input == SearchInput.NAMED_KEY ? search.setIdCol(input.idColumn) : search;
  }

  private static List<String> lines(SearchResult result) {
    try (result) {
      return SearchSource.lines(result.rows());
    }
  }
}
