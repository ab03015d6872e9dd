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
import org.auxin.ml.Deduplicator;
import org.auxin.ml.SearchResult;
import org.auxin.ml.VectorIndex;
import org.auxin.search.SearchFlags;
import org.auxin.spark.search.IndexManifest;
import org.auxin.spark.storage.Storage;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin dedup}. */
@Command(
    name = "dedup",
    description = "Group the rows that lie within a distance: the columns id, group and keep.",
    footer =
        "%nExample: auxin dedup --input vectors.parquet --output groups.csv --metric cosine --within 0.05")
final class DedupCommand extends VectorCommand {
  private static final String MATCHES = "--matches";

  @Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      order = 1,
      description = "The vectors or texts.")
  String input;

  @Option(
      names = "--output",
      required = true,
      paramLabel = "PATH",
      order = 2,
      description = "A .csv file, or else a Parquet folder.")
  String output;

  @Option(
      names = MATCHES,
      paramLabel = "PATH",
      order = 3,
      description =
          "Also write the row that each dropped row was linked by: id, match and distance.")
  @Nullable String matches;

  @Option(
      names = "--against",
      paramLabel = "PATH",
      order = 4,
      description =
          "Old rows, or their index. They stay as they are, and a copy of one is dropped.")
  @Nullable String against;

  @Override
  List<String> outputFlags() {
    return List.of("--output", MATCHES);
  }

  @Override
  public List<Flag<?>> flags() {
    return SearchFlags.DEDUP;
  }

  @Override
  void check() {
    super.check();
    configured(new Deduplicator()).validate();
  }

  @Override
  void run(SparkSession spark) throws IOException {
    Storage storage = new Storage(spark);
    requireApart(storage, output, matches, MATCHES);
    SearchOutput place = new SearchOutput(storage, output, overwrite);
    TableOutput links = matches == null ? null : new TableOutput(storage, matches, overwrite);
    try (FrameCache cache = new FrameCache();
        VectorIndex index =
            against != null && IndexManifest.isIndex(storage, against)
                ? VectorIndex.load(spark, against)
                : null;
        SearchResult result = search(spark, index, cache)) {
      // The matches come first, since they may be refused, and nothing is written then.
      Dataset<Row> matched = links == null ? null : result.matches();
      place.write(result, out(), "id");
      if (links != null && matched != null) {
        links.write(matched, "id");
        out().println("Wrote " + matches + ".");
      }
    }
  }

  private SearchResult search(SparkSession spark, @Nullable VectorIndex index, FrameCache cache)
      throws IOException {
    Deduplicator search = configured(new Deduplicator());
    Optional<ColumnReader> reader = columnReader(spark, search, cache);
    List<Flag<String>> named =
        List.of(SearchFlags.SAME, SearchFlags.KEEP_MAX, SearchFlags.KEEP_MIN);
    if (against == null) {
      return search.groups(read(spark, input, data.reading(), reader, named));
    }
    if (index != null) {
      return search.groups(read(spark, input, likeIndex(spark, against), reader, named), index);
    }
    // The old rows decide how a table becomes vectors, so that every batch is read alike.
    Dataset<Row> old = read(spark, against, data.reading(), reader, List.of(SearchFlags.SAME));
    return search.groups(read(spark, input, like(old, "the old rows"), reader, named), old);
  }

  private Dataset<Row> read(
      SparkSession spark,
      String path,
      ReadOptions options,
      Optional<ColumnReader> reader,
      List<Flag<String>> named) {
    return reader
        .map(columns -> columns.read(path, options.keepingBlanks(), SearchFlags.TEXT, named))
        .orElseGet(() -> vectors(spark, path, options.keepingBlanks()));
  }
}
