package org.auxin.cli;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Flag;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.KnnJoin;
import org.auxin.ml.SearchResult;
import org.auxin.ml.VectorIndex;
import org.auxin.search.SearchFlags;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.search.IndexManifest;
import org.auxin.spark.storage.Storage;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code auxin knn}. */
@Command(
    name = "knn",
    description = "Find each row's nearest neighbours: the columns query, rank, id and distance.",
    footer = "%nExample: auxin knn --base vectors.parquet --output neighbours.csv --metric cosine")
class KnnCommand extends VectorCommand {
  @Option(
      names = "--base",
      required = true,
      paramLabel = "PATH",
      order = 1,
      description = "The vectors to search, or the folder that 'index' wrote.")
  String base;

  @Option(
      names = "--queries",
      paramLabel = "PATH",
      order = 2,
      description =
          "The query vectors. Default: the base's rows, none of which is its own neighbour.")
  @Nullable String queries;

  @Option(
      names = "--output",
      required = true,
      paramLabel = "PATH",
      order = 3,
      description = "A .csv file, or else a Parquet folder.")
  String output;

  @Mixin QueryOptions queryOptions;

  @Override
  public List<Flag<?>> flags() {
    return SearchFlags.KNN;
  }

  @Override
  void check() {
    super.check();
    queryOptions.check(queries);
  }

  @Override
  void run(SparkSession spark) throws IOException {
    SearchOutput place = new SearchOutput(new Storage(spark), output, overwrite);
    KnnJoin join = configured(new KnnJoin());
    if (IndexManifest.isIndex(new Storage(spark), base)) {
      try (VectorIndex index = VectorIndex.load(spark, base);
          SearchResult result =
              queries == null
                  ? join.selfJoin(index)
                  : join.join(index, queries(spark, queries, likeIndex(spark, base)))) {
        place.write(result, out(), "query", "rank");
      }
      return;
    }
    Dataset<Row> rows = vectors(spark, base, data.reading());
    Optional<Dataset<Row>> asked = queriesFor(spark, rows);
    try (SearchResult result =
        asked.isEmpty() ? join.selfJoin(rows) : join.join(rows, asked.get())) {
      place.write(result, out(), "query", "rank");
    }
  }

  /** The queries, read as the base was, unless the base is to be joined to itself. */
  final Optional<Dataset<Row>> queriesFor(SparkSession spark, Dataset<Row> rows) {
    InputSpec spec = FeatureColumn.of(rows.schema(), Columns.FEATURES).spec();
    return Optional.ofNullable(queries)
        .map(path -> queries(spark, path, data.reading().like(spec).matching("the base")));
  }

  private Dataset<Row> queries(SparkSession spark, String path, ReadOptions base) {
    return vectors(spark, path, queryOptions.reading(spark, path, base.showingIds()));
  }
}
