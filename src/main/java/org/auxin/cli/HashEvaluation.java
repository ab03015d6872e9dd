package org.auxin.cli;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.lit;

import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.auxin.error.UserException;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.ml.HashModel;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags and the work of {@code auxin evaluate} for hash codes. Rows go by their positions. */
final class HashEvaluation {
  private static final double SAMPLED_QUERIES = 1000;
  private static final double LARGEST_SAMPLED_SHARE = 0.1;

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

  Map<String, Double> measure(HashFiles files, String input) {
    Dataset<Row> base = byPosition(files.vectors(input));
    if (queries != null) {
      return measure(files, base, byPosition(files.queries(queries, queryOptions)));
    }
    long period =
        (long)
            Math.ceil(Math.max(1 / LARGEST_SAMPLED_SHARE, (double) base.count() / SAMPLED_QUERIES));
    Column sampled = functions.pmod(functions.xxhash64(col(Columns.ID)), lit(period)).equalTo(0);
    return measure(files, base.filter(functions.not(sampled)), base.filter(sampled));
  }

  private Map<String, Double> measure(HashFiles files, Dataset<Row> base, Dataset<Row> asked) {
    HashModel model = files.model();
    boolean ranksByBits = files.codeModel().whyNotHamming().isEmpty();
    int k = ranking.k;
    Dataset<Row> neighbours =
        truth == null
            ? model.searchExactly(base, asked, k)
            : given(files.spark(), truth, asked, base);
    Dataset<Row> codes = model.transform(base).select(Columns.ID, HashFiles.CODE);
    try {
      neighbours.persist();
      codes.persist();
      // A search refuses a ranking that the model cannot give, and says why.
      RetrievalMetrics hamming =
          ranksByBits || ranking.isHamming()
              ? RetrievalMetrics.of(model.setRank("hamming").search(codes, asked, k), neighbours)
              : null;
      RetrievalMetrics asymmetric =
          RetrievalMetrics.of(model.setRank("asymmetric").search(codes, asked, k), neighbours);
      RetrievalMetrics chosen = hamming != null && ranking.isHamming() ? hamming : asymmetric;
      if (ranking.rerank() > 0) {
        chosen = RetrievalMetrics.of(ranking.applyTo(model).search(base, asked, k), neighbours);
      }
      if (chosen.queries() == 0) {
        throw new UserException("The input has too few rows to take queries from. Add --queries.");
      }
      Map<String, Double> measures = new LinkedHashMap<>();
      measures.put("precision", chosen.precision());
      measures.put("recall", chosen.recall());
      measures.put("recallAt1", chosen.recallAt1());
      measures.put("recallAt10", chosen.recallAt10());
      if (hamming != null) {
        measures.put("hammingPrecision", hamming.precision());
      }
      measures.put("asymmetricPrecision", asymmetric.precision());
      measures.put("k", (double) k);
      measures.put("queries", (double) chosen.queries());
      return measures;
    } finally {
      neighbours.unpersist();
      codes.unpersist();
    }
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
