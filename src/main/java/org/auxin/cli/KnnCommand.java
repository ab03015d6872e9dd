package org.auxin.cli;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Flag;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.FrameCache;
import org.auxin.ml.KnnJoin;
import org.auxin.ml.SearchResult;
import org.auxin.ml.VectorIndex;
import org.auxin.search.SearchFlags;
import org.auxin.spark.search.IndexManifest;
import org.auxin.spark.storage.Storage;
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
  private static final String EXCLUDE = "--exclude";

  /** The two sides as they were read. The queries are null in a self-join. */
  record Sides(Dataset<Row> base, @Nullable Dataset<Row> queries) {}

  @Option(
      names = "--base",
      required = true,
      paramLabel = "PATH",
      order = 1,
      description = "The vectors or texts to search, or the folder that 'index' wrote.")
  String base;

  @Option(
      names = "--queries",
      paramLabel = "PATH",
      order = 2,
      description = "The queries. Default: the base's rows, none of which is its own neighbour.")
  @Nullable String queries;

  @Option(
      names = "--output",
      required = true,
      paramLabel = "PATH",
      order = 3,
      description = "A .csv file, or else a Parquet folder.")
  String output;

  @Option(
      names = EXCLUDE,
      paramLabel = "PATH",
      order = 30,
      description = "A table of the pairs that must not be given, in the columns query and id.")
  @Nullable String exclude;

  @Mixin QueryOptions queryOptions;

  @Override
  public List<Flag<?>> flags() {
    return SearchFlags.KNN;
  }

  @Override
  void check() {
    super.check();
    queryOptions.check(queries);
    configured(new KnnJoin()).validate();
  }

  @Override
  void run(SparkSession spark) throws IOException {
    SearchOutput place = new SearchOutput(new Storage(spark), output, overwrite);
    KnnJoin join = configured(new KnnJoin());
    Dataset<Row> excluded =
        exclude == null
            ? null
            : ColumnReader.idTable(spark, exclude, ReadOptions.defaults(), EXCLUDE, "query", "id");
    try (FrameCache cache = new FrameCache()) {
      if (IndexManifest.isIndex(new Storage(spark), base)) {
        try (VectorIndex index = VectorIndex.load(spark, base);
            SearchResult result =
                join.join(
                    index,
                    queries(
                        spark, likeIndex(spark, base), columnReader(spark, join, cache), List.of()),
                    excluded)) {
          place.write(result, out(), "query", "rank");
        }
        return;
      }
      Sides sides = sides(spark, join, cache);
      try (SearchResult result = join.join(sides.base, sides.queries, excluded)) {
        place.write(result, out(), "query", "rank");
      }
    }
  }

  /** The base, and any queries, which are read as it was. */
  final Sides sides(SparkSession spark, KnnJoin join, FrameCache cache) {
    Optional<ColumnReader> reader = columnReader(spark, join, cache);
    List<Flag<String>> conditions = List.of(SearchFlags.SAME, SearchFlags.DIFFERENT);
    Dataset<Row> rows =
        reader
            .map(columns -> columns.read(base, data.reading(), SearchFlags.TEXT, conditions))
            .orElseGet(() -> vectors(spark, base, data.reading()));
    return new Sides(rows, queries(spark, like(rows, "the base"), reader, conditions));
  }

  private @Nullable Dataset<Row> queries(
      SparkSession spark,
      ReadOptions likeBase,
      Optional<ColumnReader> reader,
      List<Flag<String>> conditions) {
    String path = queries;
    if (path == null) {
      return null;
    }
    ReadOptions options = queryOptions.reading(spark, path, likeBase.showingIds());
    Flag<String> text =
        value(SearchFlags.QUERY_TEXT).isEmpty() ? SearchFlags.TEXT : SearchFlags.QUERY_TEXT;
    return reader
        .map(columns -> columns.read(path, options, text, conditions))
        .orElseGet(() -> vectors(spark, path, options));
  }
}
