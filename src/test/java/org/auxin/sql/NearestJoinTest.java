package org.auxin.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.spark.MapOutputTrackerMaster;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.NewCaches;
import org.auxin.error.UserException;
import org.auxin.spark.CacheLosses;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the rewritten join to Spark's own plan for the same query. */
class NearestJoinTest {
  private static final String L2 = "BY DISTANCE vector_l2_distance(q.v, b.v)";
  private static final List<String> RANKINGS =
      List.of(
          L2,
          "BY SIMILARITY vector_cosine_similarity(b.v, q.v)",
          "BY SIMILARITY vector_inner_product(q.v, b.v)");

  private SparkSession spark;

  @BeforeEach
  void makeTables() {
    spark = SqlSessions.withExtension();
    table("queries", 40, 1);
    table("base", 300, 2);
  }

  /** Some rows have no vector or a null in it, and one has a vector of zeros. */
  private void table(String name, int rows, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    List<Row> all = new ArrayList<>();
    for (int id = 0; id < rows; id++) {
      Float[] vector = new Float[5];
      boolean zero = id == 3 && name.equals("base");
      Arrays.setAll(vector, i -> zero ? 0 : (float) random.nextGaussian());
      vector[2] = random.nextInt(12) == 0 && !zero ? null : vector[2];
      all.add(
          RowFactory.create(
              id,
              random.nextInt(12) == 0 ? null : vector,
              random.nextBoolean() ? null : name + id,
              Map.of("key", id)));
    }
    spark
        .createDataFrame(
            all, StructType.fromDDL("id int, v array<float>, name string, tags map<string, int>"))
        .repartition(3)
        .createOrReplaceTempView(name);
  }

  @Test
  void everyFunctionAndJoinTypeGivesSparksRows() {
    for (String ranking : RANKINGS) {
      for (String join : List.of("JOIN base b APPROX", "LEFT OUTER JOIN base b EXACT")) {
        assertThat(asInSpark("SELECT * FROM queries q " + join + " NEAREST 4 " + ranking))
            .hasSizeGreaterThan(100);
      }
    }
  }

  @Test
  void onlyFiltersOnTheQueriesGoBelowTheJoin() {
    String query =
        "SELECT q.id, b.id FROM queries q LEFT JOIN base b APPROX NEAREST 3 "
            + L2
            + " WHERE q.id % 7 = 1 AND b.id % 5 != 2";
    asInSpark(query);
    assertThat(spark.sql(query).queryExecution().optimizedPlan().toString())
        .containsSubsequence("% 5", "AuxinNearestJoin")
        .doesNotContainPattern("(?s)% 7.*AuxinNearestJoin");
  }

  @Test
  void filtersExpressionsAndEmptySidesBehaveAsInSpark() {
    List.of(
            "SELECT b.name, q.id FROM queries q JOIN base b APPROX NEAREST 3 %s WHERE b.id > q.id AND q.name IS NOT NULL",
            "SELECT count(*) FROM queries q JOIN (SELECT * FROM base WHERE id < 9) b APPROX NEAREST 20 %s",
            "SELECT q.id, b.id FROM queries q LEFT JOIN (SELECT * FROM base WHERE id < 0) b APPROX NEAREST 2 %s",
            "SELECT q.id, b.id FROM (SELECT * FROM queries WHERE id < 0) q JOIN base b APPROX NEAREST 2 %s",
            "SELECT q.id, b.id FROM (SELECT id %% 2 AS id, array(1f, 2f, 0f, 0f, 1f) AS v FROM range(4)) q JOIN base b APPROX NEAREST 2 %s",
            "SELECT id FROM base WHERE id IN (SELECT b.id FROM queries q JOIN base b APPROX NEAREST 1 %s)",
            "SELECT q.id, b.id FROM base q JOIN base b APPROX NEAREST 2 BY DISTANCE vector_l2_distance(slice(q.v, 1, 4), slice(b.v, 1, 4)) WHERE q.id = b.id")
        .forEach(query -> asInSpark(query.formatted(L2)));
  }

  @Test
  void vectorsThatNoSearchCanRankGetSparksResultOrError() {
    asInSpark(
        "SELECT q.id, b.id FROM queries q JOIN (SELECT id, if(id = 5, array_repeat(float('NaN'), 5), v) AS v FROM base) b APPROX NEAREST 2 "
            + RANKINGS.get(2));
    assertThatThrownBy(
            () ->
                spark
                    .sql(
                        "SELECT * FROM queries q JOIN (SELECT slice(v, 1, 2) AS v FROM base) b APPROX NEAREST 2 "
                            + L2)
                    .collectAsList())
        .hasStackTraceContaining("VECTOR_DIMENSION_MISMATCH");
  }

  @Test
  void irregularVectorsGetSparksRanksWithoutItsCrossJoin() {
    String spoilt =
        "(SELECT id, CASE id WHEN 5 THEN array(float('NaN'), 1f, 1f, 1f, 1f) WHEN 6 THEN array(3e16f, 1f, 1f, 1f, 1f) WHEN 8 THEN array_repeat(0f, 5) ELSE v END AS v FROM %s)";
    // The ranks of an irregular query are ties, of which only the number can be compared.
    String join =
        "SELECT q.id, if(q.id IN (5, 6) OR q.id = 8 AND b.id != 5, -1, b.id) FROM "
            + spoilt.formatted("queries")
            + " q LEFT JOIN "
            + spoilt.formatted("base")
            + " b EXACT NEAREST 3 ";
    RANKINGS.forEach(ranking -> asInSpark(join + ranking));
    asInSpark(join + "BY DISTANCE 1 - vector_cosine_similarity(q.v, b.v)");
    asInSpark(
        "SELECT q.id, b.id FROM queries q JOIN (SELECT id, array(float(id), 0f, 0f, 0f, 1e16f) v FROM range(2)) b EXACT NEAREST 3 "
            + L2);

    Dataset<Row> searched = spark.sql(join + L2);
    assertThat(searched.queryExecution().toRdd().toDebugString())
        .as("Spark's plan would end in an aggregate of its own")
        .contains("IrregularPairs");
  }

  @Test
  void aFunctionMayBeNegatedOrShifted() {
    for (String ranking :
        List.of(
            "BY DISTANCE 1 - vector_cosine_similarity(q.v, b.v)",
            "BY DISTANCE -vector_inner_product(q.v, b.v)",
            "BY SIMILARITY 0.5 - (vector_l2_distance(q.v, b.v) + 2)")) {
      asInSpark("SELECT q.id, b.id FROM queries q JOIN base b APPROX NEAREST 3 " + ranking);
    }
  }

  @ParameterizedTest(name = "after a shuffle: {0}")
  @ValueSource(booleans = {true, false})
  void lostBlocksOfSidesWhoseOrderChangesGiveTheRightPairs(boolean shuffled) {
    String query = "SELECT q.id, b.id, b.name, b.tags FROM %s q JOIN %s b EXACT NEAREST 3 " + L2;
    List<Row> expected = asInSpark(query.formatted("queries", "base"));
    for (String name : List.of("queries", "base")) {
      Dataset<Row> plain = spark.table(name);
      // Without a shuffle beneath it, Spark takes the order of such a source for fixed.
      CacheLosses.reordered(
              shuffled ? plain : spark.createDataFrame(plain.collectAsList(), plain.schema()))
          .createOrReplaceTempView("changing_" + name);
    }
    try (CacheLosses unused = new CacheLosses()) {
      assertThat(spark.sql(query.formatted("changing_queries", "changing_base")).collectAsList())
          .containsExactlyInAnyOrderElementsOf(expected);
    }
  }

  @Test
  void lostBlocksOfABaseWhoseRowsChangeGetOneClearError() {
    spark
        .udf()
        .register("attempt", () -> (float) TaskContext.get().taskAttemptId(), DataTypes.FloatType);
    String query =
        "SELECT q.id, b.id FROM queries q JOIN (SELECT id, array(attempt(), 0f, 0f, 0f, float(id)) v FROM base) b EXACT NEAREST 3 ";
    try (CacheLosses unused = new CacheLosses()) {
      assertThatThrownBy(() -> spark.sql(query + L2).collectAsList())
          .isInstanceOf(UserException.class)
          .hasMessageContainingAll("part of the base again", "checkpoint it");
    }
  }

  @Test
  void manyChunksKeepEachRowWithItsColumnsAndNothingStaysCached() {
    spark
        .sql("SELECT id, array(float(id), 0f) AS v FROM range(0, 17000, 1, 2)")
        .createOrReplaceTempView("line");
    NewCaches cached = new NewCaches();
    Dataset<Row> joined =
        spark.sql(
            "SELECT count(*), count_if(abs(q.id - b.id) <= 1 AND b.v[0] = b.id) FROM line q JOIN line b APPROX NEAREST 3 "
                + L2);
    Row counts = joined.collectAsList().get(0);
    assertThat(counts.getLong(0)).isEqualTo(51_000);
    assertThat(counts.getLong(1)).isGreaterThan(48_450);
    assertThat(cached.ids()).isEmpty();
    assertThat(joined.collectAsList()).containsExactly(counts);
  }

  @Test
  void explainShowsTheJoinAndItsRecallAndStartsNoJob() {
    int jobs = spark.sparkContext().dagScheduler().numTotalJobs();
    String query = "SELECT * FROM queries q JOIN base b %s NEAREST 3 " + L2;
    assertThat(explain(query.formatted("APPROX")))
        .contains("AuxinNearestJoin", "k=3", "recall=0.95");
    spark.conf().set("spark.auxin.recall", "0.8");
    assertThat(explain("FORMATTED " + query.formatted("APPROX"))).contains("recall=0.8");
    assertThat(explain(query.formatted("EXACT"))).contains("exact");
    assertThat(spark.sparkContext().dagScheduler().numTotalJobs()).isEqualTo(jobs);
    spark.conf().set("spark.auxin.recall", "95");
    assertThatThrownBy(() -> spark.sql(query.formatted("APPROX")).collectAsList())
        .hasMessageContaining("spark.auxin.recall");
  }

  @Test
  void otherFormsAreLeftToSpark() {
    for (String ranking :
        List.of(
            "BY SIMILARITY vector_l2_distance(q.v, b.v)",
            "BY DISTANCE abs(q.id - b.id)",
            "BY DISTANCE 1 - vector_l2_distance(q.v, b.v)",
            L2 + " + b.id",
            "BY DISTANCE vector_l2_distance(b.v, b.v)")) {
      assertThat(explain("SELECT * FROM queries q JOIN base b APPROX NEAREST 3 " + ranking))
          .contains("Join")
          .doesNotContain("Auxin");
    }
  }

  @Test
  void theDataFrameMethodIsRewrittenToo() {
    Dataset<Row> queries = spark.table("queries");
    Dataset<Row> base = spark.table("base");
    Dataset<Row> joined =
        queries
            .nearestByJoin(
                base,
                functions.call_function("vector_l2_distance", queries.col("v"), base.col("v")),
                2,
                "approx",
                "distance")
            .select(queries.col("id"), base.col("id"));
    assertThat(joined.queryExecution().executedPlan().toString()).contains("AuxinNearestJoin");
    assertThat(joined.collectAsList())
        .containsExactlyInAnyOrderElementsOf(
            asInSpark("SELECT q.id, b.id FROM queries q JOIN base b APPROX NEAREST 2 " + L2));
  }

  private List<Row> asInSpark(String query) {
    spark.conf().set("spark.auxin.nearest.enabled", false);
    assertThat(explain(query)).doesNotContain("Auxin");
    List<Row> expected = spark.sql(query).collectAsList();
    spark.conf().set("spark.auxin.nearest.enabled", true);
    assertThat(explain(query)).contains("AuxinNearestJoin");
    assertThat(spark.sql(query).collectAsList().stream().map(Row::toString))
        .as(query)
        .containsExactlyInAnyOrderElementsOf(expected.stream().map(Row::toString).toList());
    return expected;
  }

  private String explain(String query) {
    return spark.sql("EXPLAIN " + query).first().getString(0);
  }

  @Test
  void theSearchsShufflesAreFreedAndALostResultIsComputedAgain() {
    MapOutputTrackerMaster tracker =
        (MapOutputTrackerMaster) spark.sparkContext().env().mapOutputTracker();
    spark
        .sql("SELECT id, array(float(id), float(id % 7)) AS v FROM range(0, 300, 1, 2)")
        .createOrReplaceTempView("points");
    int first = spark.sparkContext().newShuffleId();
    JavaRDD<Row> rows =
        spark.sql("SELECT q.id, b.id FROM points q JOIN points b APPROX NEAREST 3 " + L2).javaRDD();
    List<Row> expected = rows.collect();
    int[] made = IntStream.range(first + 1, spark.sparkContext().newShuffleId()).toArray();
    int[] kept = Arrays.stream(made).filter(id -> tracker.getNumAvailableOutputs(id) > 0).toArray();
    assertThat(kept).as("the pairs and the joined rows").hasSize(2).hasSizeLessThan(made.length);
    Arrays.stream(kept)
        .forEach(id -> spark.sparkContext().cleaner().get().doCleanupShuffle(id, true));
    assertThat(rows.collect()).containsExactlyInAnyOrderElementsOf(expected);
  }
}
