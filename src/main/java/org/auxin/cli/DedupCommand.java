package org.auxin.cli;

import java.io.IOException;
import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Flag;
import org.auxin.ml.Deduplicator;
import org.auxin.ml.SearchResult;
import org.auxin.search.SearchFlags;
import org.auxin.spark.storage.Storage;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin dedup}. */
@Command(
    name = "dedup",
    description = "Group the rows that lie within a distance: the columns id, group and keep.",
    footer =
        "%nExample: auxin dedup --input vectors.parquet --output groups.csv --metric cosine --within 0.05")
final class DedupCommand extends VectorCommand {
  @Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      order = 1,
      description = "The vectors.")
  String input;

  @Option(
      names = "--output",
      required = true,
      paramLabel = "PATH",
      order = 2,
      description = "A .csv file, or else a Parquet folder.")
  String output;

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
    SearchOutput place = new SearchOutput(new Storage(spark), output, overwrite);
    try (SearchResult result =
        configured(new Deduplicator()).groups(vectors(spark, input, data.reading()))) {
      place.write(result, out(), "id");
    }
  }
}
