package org.auxin.cli;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.input.files.NoRowsException;
import org.auxin.ml.IndexBuilder;
import org.auxin.ml.VectorIndex;
import org.auxin.search.SearchFlags;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin index}. */
@Command(
    name = "index",
    description = "Store vectors in cells, so that 'knn --base DIR' reads only the cells it needs.",
    footer = "%nExample: auxin index --input vectors.parquet --output index --metric cosine")
final class IndexCommand extends VectorCommand {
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
      paramLabel = "DIR",
      order = 2,
      description = "The index's folder.")
  String output;

  @Option(
      names = "--append",
      order = 60,
      description = "Add the rows to the index there, without training again.")
  boolean append;

  @Override
  public List<Flag<?>> flags() {
    return SearchFlags.INDEX;
  }

  @Override
  void check() {
    super.check();
    if (append && overwrite) {
      throw new UserException("--append keeps the index and --overwrite replaces it. Give one.");
    }
  }

  @Override
  void run(SparkSession spark) throws IOException {
    IndexBuilder builder = configured(new IndexBuilder()).setOverwrite(overwrite);
    try (VectorIndex index =
        append
            ? appended(spark, builder)
            : builder.build(vectors(spark, input, data.reading()), output)) {
      out()
          .printf(
              Locale.ROOT,
              "The index in %s has %,d rows, as %s, for the metric %s. Report: %s%n",
              output,
              index.count(),
              index.bytes() == 0
                  ? "whole vectors"
                  : "codes of "
                      + index.bytes()
                      + " bytes"
                      + (index.reranks() ? " beside the vectors" : ""),
              index.metric(),
              reportIn(output));
    }
  }

  private VectorIndex appended(SparkSession spark, IndexBuilder builder) throws IOException {
    Dataset<Row> rows;
    try {
      rows = vectors(spark, input, likeIndex(spark, output));
    } catch (NoRowsException none) {
      rows = spark.emptyDataFrame(); // The builder says that it has nothing to add.
    }
    return builder.append(rows, output);
  }
}
