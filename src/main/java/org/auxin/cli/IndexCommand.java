package org.auxin.cli;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.input.files.NoRowsException;
import org.auxin.input.source.Columns;
import org.auxin.ml.IndexBuilder;
import org.auxin.ml.VectorIndex;
import org.auxin.search.SearchFlags;
import org.auxin.spark.search.IndexManifest;
import org.auxin.spark.storage.Storage;
import org.auxin.table.parse.Wording;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin index}. */
@Command(
    name = "index",
    description = "Store vectors in cells, so that 'knn --base DIR' reads only the cells it needs.",
    footer = "%nExample: auxin index --input vectors.parquet --output index --metric cosine")
final class IndexCommand extends VectorCommand {
  private static final String DELETE = "--delete";

  @Option(
      names = "--input",
      paramLabel = "PATH",
      order = 1,
      description = "The vectors. Only --delete and --compact need none.")
  @Nullable String input;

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

  @Option(
      names = "--upsert",
      order = 61,
      description =
          "Add the rows, each in place of any that has its id. With no index there, build one.")
  boolean upsert;

  @Option(
      names = DELETE,
      paramLabel = "PATH",
      order = 62,
      description = "Remove the rows that this table names in its column id.")
  @Nullable String delete;

  @Option(
      names = "--compact",
      order = 63,
      description = "Write the index anew, so that no file holds a deleted or replaced row.")
  boolean compact;

  @Override
  public List<Flag<?>> flags() {
    return SearchFlags.INDEX;
  }

  @Override
  void check() {
    super.check();
    List<String> changes =
        Stream.of("--append", "--upsert", DELETE, "--compact")
            .filter(flag -> spec.commandLine().getParseResult().hasMatchedOption(flag))
            .toList();
    if (changes.size() > 1) {
      throw UserException.of(
          "%s are each a change of their own. Run them one after the other.",
          Wording.listed(changes));
    }
    if (!changes.isEmpty() && overwrite) {
      throw UserException.of(
          "%s keeps the index and --overwrite replaces it. Give one.", changes.get(0));
    }
    if ((input == null) != (delete != null || compact)) {
      throw input == null
          ? new UserException(
              "Missing required option: '--input=PATH'. Only --delete and --compact need none.")
          : UserException.of("%s takes no --input. Leave it out.", changes.get(0));
    }
  }

  @Override
  void run(SparkSession spark) throws IOException {
    IndexBuilder builder = configured(new IndexBuilder()).setOverwrite(overwrite);
    try (VectorIndex index = changed(spark, builder)) {
      if (index == null) {
        return;
      }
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

  private @Nullable VectorIndex changed(SparkSession spark, IndexBuilder builder)
      throws IOException {
    if (delete != null) {
      String column = Objects.requireNonNullElse(data.id, Columns.ID);
      return builder.delete(
          ColumnReader.idTable(spark, delete, data.reading(), DELETE, column).toDF(Columns.ID),
          output);
    }
    if (input == null) {
      return builder.compact(spark, output);
    }
    if (!append && !upsert) {
      return builder.build(vectors(spark, input, data.reading()), output);
    }
    Dataset<Row> rows;
    try {
      rows =
          vectors(
              spark,
              input,
              append || IndexManifest.isIndex(new Storage(spark), output)
                  ? likeIndex(spark, output)
                  : data.reading());
    } catch (NoRowsException none) {
      rows = spark.emptyDataFrame(); // The builder says that it has nothing to add.
    }
    return append ? builder.append(rows, output) : builder.upsert(rows, output);
  }
}
