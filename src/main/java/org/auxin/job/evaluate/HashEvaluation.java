package org.auxin.job.evaluate;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.hashing.search.SearchPlan;
import org.auxin.input.source.Columns;
import org.auxin.job.ColumnName;
import org.auxin.job.FrameCache;
import org.auxin.job.ModelInput;
import org.auxin.job.hash.HashCodes;
import org.auxin.job.search.HashSearch;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;

/** Measures how many of the true neighbours a search by a hash model's codes finds. */
public record HashEvaluation(HashSearch search) {
  private static final double SAMPLED_QUERIES = 1000;
  private static final double LARGEST_SAMPLED_SHARE = 0.1;
  private static final String CODE = "code";

  /**
   * Searches the base.
   *
   * @param queries null to take up to about 1,000 rows out of the base
   * @param truth each query's true neighbours as {@code query, rank, id}; null to compute them
   */
  public Measures measure(
      Dataset<?> base, @Nullable Dataset<?> queries, @Nullable Dataset<?> truth) {
    Dataset<Row> rows = named(base, search.idColumn());
    if (queries != null) {
      String own = search.queryColumn();
      return searched(
          rows,
          named(
              queries,
              new ColumnName(own.isEmpty() ? search.idColumn().name() : own, !own.isEmpty())),
          truth);
    }
    if (truth != null) {
      throw new UserException(
          "The true neighbours are those of given queries. Give the queries too.");
    }
    long period =
        (long)
            Math.ceil(Math.max(1 / LARGEST_SAMPLED_SHARE, (double) rows.count() / SAMPLED_QUERIES));
    Column sampled =
        functions
            .pmod(functions.xxhash64(functions.col(Columns.ID)), functions.lit(period))
            .equalTo(0);
    return searched(rows.filter(functions.not(sampled)), rows.filter(sampled), null);
  }

  private Measures searched(Dataset<Row> base, Dataset<Row> asked, @Nullable Dataset<?> truth) {
    SearchPlan plan = search.plan();
    HashCodes codes =
        new HashCodes(
            plan.model(),
            new ModelInput(
                InputSpec.NONE,
                Columns.FEATURES,
                Settings.DEFAULTS,
                search.model().input().progress()),
            CODE);
    BiFunction<SearchPlan, Dataset<Row>, Dataset<Row>> join =
        (how, rows) ->
            new HashSearch(codes, new ColumnName(Columns.ID, true), "", how).join(rows, asked);
    try (FrameCache cache = new FrameCache()) {
      Dataset<Row> neighbours =
          cache.add(
              truth == null
                  ? join.apply(SearchPlan.exact(plan.model(), plan.k()), base)
                  : truth.select("query", "rank", "id"));
      Dataset<Row> coded = cache.add(codes.addTo(base).select(Columns.ID, CODE));
      Function<SearchPlan.Ranking, RetrievalMetrics> ranked =
          ranking ->
              RetrievalMetrics.of(
                  join.apply(new SearchPlan(plan.model(), ranking, plan.k(), 0), coded),
                  neighbours);
      RetrievalMetrics hamming =
          plan.model().whyNotHamming().isEmpty() ? ranked.apply(SearchPlan.Ranking.HAMMING) : null;
      RetrievalMetrics asymmetric = ranked.apply(SearchPlan.Ranking.ASYMMETRIC);
      RetrievalMetrics chosen =
          plan.needsVectors()
              ? RetrievalMetrics.of(join.apply(plan, base), neighbours)
              : hamming != null && plan.ranking() == SearchPlan.Ranking.HAMMING
                  ? hamming
                  : asymmetric;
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
      measures.put("k", (double) plan.k());
      measures.put("queries", (double) chosen.queries());
      return new Measures(measures);
    }
  }

  /** The rows' features and ids, which are their positions if they have none. */
  private Dataset<Row> named(Dataset<?> rows, ColumnName ids) {
    Column features = search.model().input().checked(rows).named(Columns.FEATURES);
    String id = ids.in(rows.schema());
    if (!id.isEmpty()) {
      return rows.select(features, FeatureColumn.named(id).as(Columns.ID));
    }
    Dataset<Row> vectors = rows.select(features);
    return rows.sparkSession()
        .createDataFrame(
            vectors
                .javaRDD()
                .zipWithIndex()
                .map(row -> RowFactory.create(row._1().get(0), row._2())),
            vectors.schema().add(Columns.ID, DataTypes.LongType));
  }
}
