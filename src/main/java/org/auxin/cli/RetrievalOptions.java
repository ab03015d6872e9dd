package org.auxin.cli;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;

import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.auxin.error.UserException;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.job.evaluate.HashEvaluation;
import org.auxin.job.evaluate.Measures;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of {@code auxin evaluate} for hash codes. Rows go by their positions. */
final class RetrievalOptions {

  @Option(
      names = "--queries",
      paramLabel = "PATH",
      description =
          "Hash codes: the query vectors. Default: up to about 1,000 rows taken out of the input.")
  @Nullable String queries;

  @Option(
      names = "--truth",
      paramLabel = "PATH",
      description = "Hash codes: the positions of each query's true neighbours. Default: computed.")
  @Nullable String truth;

  @Mixin RankingOptions ranking;
  @Mixin QueryOptions queryOptions;

  void check() {
    ranking.check();
    queryOptions.check(queries);
    if (truth != null && queries == null) {
      throw new UserException("--truth lists the neighbours of given queries. Add --queries.");
    }
  }

  Measures measure(HashFiles files, String input) {
    Dataset<Row> base = byPosition(files.vectors(input));
    Dataset<Row> asked = queries == null ? null : byPosition(files.queries(queries, queryOptions));
    return new HashEvaluation(files.search(ranking))
        .measure(
            base,
            asked,
            truth == null || asked == null ? null : given(files.spark(), truth, asked, base));
  }

  private Dataset<Row> given(
      SparkSession spark, String file, Dataset<Row> asked, Dataset<Row> base) {
    Dataset<Row> lists = Inputs.neighbours(spark, file);
    Column list = col(Columns.NEIGHBOURS);
    Row shape =
        lists
            .agg(
                functions.count(lit(1)),
                functions.min(functions.size(list)),
                functions.max(functions.array_max(list)))
            .head();
    long expected = asked.count();
    if (shape.getLong(0) != expected) {
      throw UserException.of(
          "%s has %d rows, but there are %d queries. Give the truth of these queries, or leave out"
              + " --truth to have it computed.",
          file, shape.getLong(0), expected);
    }
    if (shape.getInt(1) < ranking.k) {
      throw UserException.of(
          "%s lists only %d neighbours for a query. Pass --k %d, or leave out --truth to have it computed.",
          file, shape.getInt(1), shape.getInt(1));
    }
    if (shape.getLong(2) > base.agg(functions.max(Columns.ID)).head().getLong(0)) {
      throw UserException.of(
          "%s names row %d, which the input does not have. Give the truth of this input, or leave out"
              + " --truth to have it computed.",
          file, shape.getLong(2));
    }
    return lists
        .select(
            col(Columns.POSITION).as("query"),
            functions.posexplode(functions.slice(list, 1, ranking.k)))
        .select(col("query"), col("pos").plus(1).as("rank"), col("col").as("id"));
  }

  private static Dataset<Row> byPosition(Dataset<Row> vectors) {
    return vectors.select(col(Columns.POSITION).as(Columns.ID), col(Columns.FEATURES));
  }
}
