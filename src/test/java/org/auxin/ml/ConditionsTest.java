package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.TestSpark;
import org.auxin.search.BruteForce;
import org.auxin.search.Metric;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Conditions on dense and sparse rows, in exact and approximate searches, against a comparison of
 * every pair.
 */
class ConditionsTest {
  private static final int K = 5;
  private static final int CHECKED = 300;

  /** A few large groups, some of middling size, and rows on their own. */
  private static final String GROUP =
      "case when id % 2 = 0 then 'large' when id % 4 = 1 then 'second' when id % 8 = 3 then concat('few', id % 80) else concat('one', id) end as shop";

  private static String shop(int id) {
    return id % 2 == 0
        ? "large"
        : id % 4 == 1 ? "second" : id % 8 == 3 ? "few" + id % 80 : "one" + id;
  }

  @ParameterizedTest(name = "{0}, sparse {1}, self-join {2}")
  @CsvSource({"same different exclude, false, true", "different within, true, false"})
  void conditionsWorkTogether(String conditions, boolean sparse, boolean selfJoin) {
    check(conditions, sparse, selfJoin);
  }

  @Tag("acceptance")
  @ParameterizedTest(name = "{0}, sparse {1}, self-join {2}")
  @CsvSource({
    "same, false, true", "same, false, false", "same, true, true",
    "different, false, true", "different, false, false", "different, true, false",
    "exclude, false, true", "exclude, false, false", "exclude, true, true",
    "within, false, true", "within, false, false", "within, true, true",
    "same within, true, false", "within k, false, true"
  })
  void eachConditionHoldsAndTheRecallIsMet(String conditions, boolean sparse, boolean selfJoin) {
    check(conditions, sparse, selfJoin);
  }

  private static void check(String conditions, boolean sparse, boolean selfJoin) {
    int count = sparse ? 3200 : 6400;
    float[][] rows =
        sparse ? BruteForce.sparseRows(count, 1000, 24, 1) : BruteForce.rows(0, count, 12);
    // Copies share a place in a search, but not their conditions.
    IntStream.range(0, 40).forEach(row -> rows[count - 1 - row] = rows[row % 10]);
    Metric metric = sparse ? Metric.COSINE : Metric.L2;
    List<List<BruteForce.Hit>> nearest =
        IntStream.range(0, CHECKED)
            .parallel()
            .mapToObj(
                query ->
                    BruteForce.ranked(metric, rows[query], rows, row -> !selfJoin || row != query))
            .toList();
    double radius =
        nearest.stream()
            .mapToDouble(hits -> hits.get(K).distance() + 1e-4)
            .sorted()
            .toArray()[CHECKED / 2];
    // Rows that lie close have one label, and the nearest rows are those that were seen.

    IntFunction<List<Long>> seen =
        query -> Frames.ids(nearest.get(query).subList(0, query % 50 == 0 ? 900 : query % 12));
    SparkSession spark = TestSpark.local();
    boolean[] labels = new boolean[count];
    IntStream.range(0, count).forEach(row -> labels[row] = rows[row][sparse ? 1 : 0] > 0);
    Dataset<Row> base =
        labelled(sparse ? Frames.sparse(spark, rows, 1 << 30) : Frames.of(rows), labels);
    Set<String> used = Set.of(conditions.split(" ", -1));
    KnnJoin join =
        Frames.scaledDown(new KnnJoin(), sparse ? 1 << 20 : 400 << 10)
            .setMetric(metric.toString())
            .setSame(used.contains("same") ? "shop" : "")
            .setDifferent(used.contains("different") ? "KIND" : "");
    boolean all = used.contains("within") && !used.contains("k");
    join = all ? join : join.setK(K);
    join = used.contains("within") ? join.setWithin(radius) : join;
    SearchResult result =
        join.join(
            base,
            selfJoin ? null : base.where("id < 3000"),
            used.contains("exclude") ? pairs(seen) : null);
    Map<Long, List<BruteForce.Hit>> found = Frames.lists(result);
    double hits = 0;
    double wanted = 0;
    for (int query = 0; query < CHECKED; query++) {
      int own = query;
      Set<Long> gone = Set.copyOf(used.contains("exclude") ? seen.apply(query) : List.of());
      List<BruteForce.Hit> allowed =
          nearest.get(query).stream()
              .filter(hit -> !used.contains("same") || shop((int) hit.id()).equals(shop(own)))
              .filter(hit -> !used.contains("different") || labels[(int) hit.id()] != labels[own])
              .filter(
                  hit ->
                      !gone.contains(hit.id())
                          && (!used.contains("within") || hit.distance() <= radius))
              .toList();
      List<Long> ids = Frames.ids(found.getOrDefault((long) query, List.of()));
      List<Long> truth =
          Frames.ids(allowed.subList(0, all ? allowed.size() : Math.min(K, allowed.size())));
      assertThat(Set.copyOf(Frames.ids(allowed)).containsAll(ids))
          .as("query %d gets only rows that qualify", query)
          .isTrue();
      assertThat(ids)
          .doesNotHaveDuplicates()
          .hasSizeBetween(used.contains("within") ? 0 : truth.size(), truth.size());
      hits += truth.stream().filter(ids::contains).count();
      wanted += truth.size();
    }
    assertThat(wanted).isGreaterThan(CHECKED);
    assertThat(hits / wanted).isGreaterThan(0.92);
  }

  private static Dataset<Row> labelled(Dataset<Row> rows, boolean[] labels) {
    UDF1<Long, Boolean> label = id -> labels[id.intValue()];
    return rows.selectExpr("*", GROUP)
        .withColumn("kind", functions.udf(label, DataTypes.BooleanType).apply(functions.col("id")));
  }

  /** The checked queries' pairs, with ids of other types than the rows have. */
  private static Dataset<Row> pairs(IntFunction<List<Long>> seen) {
    return TestSpark.local()
        .createDataFrame(
            IntStream.range(0, CHECKED)
                .boxed()
                .flatMap(
                    query ->
                        seen.apply(query).stream()
                            .map(id -> RowFactory.create(query, String.valueOf(id))))
                .toList(),
            StructType.fromDDL("query int, id string"));
  }

  @Test
  void anIndexTakesExclusionsAndARadius(@TempDir Path folder) {
    float[][] rows = BruteForce.rows(0, 3200, 8);
    Dataset<Row> base = Frames.of(rows).selectExpr("concat('r', 10000 + id) as id", "features");
    try (VectorIndex index =
            Frames.scaledDown(new IndexBuilder())
                .build(base, folder.resolve("index").toString())
                .cache();
        SearchResult six = new KnnJoin().setK(6).setRecall(1).selfJoin(base)) {
      Dataset<Row> seen = six.rows().where("rank <= 3").select("query", "id");
      Set<Row> rest =
          Set.copyOf(six.rows().where("rank > 3").select("query", "id").collectAsList());
      Dataset<Row> withSelf = seen.union(base.selectExpr("id", "id"));
      for (Dataset<Row> queries : Arrays.asList(null, base)) {
        try (SearchResult next =
            Frames.scaledDown(new KnnJoin())
                .setK(3)
                .join(index, queries, queries == null ? seen : withSelf)) {
          List<Row> pairs = next.rows().select("query", "id").collectAsList();
          assertThat(pairs).hasSize(rest.size());
          assertThat(pairs.stream().filter(rest::contains).count())
              .isGreaterThan((long) (0.92 * rest.size()));
        }
      }
      try (SearchResult near =
          new KnnJoin().setWithin(2).join(index, base.where("id = 'r10000'"))) {
        assertThat(near.rows().count())
            .isEqualTo(
                BruteForce.ranked(Metric.L2, rows[0], rows, row -> true).stream()
                    .filter(hit -> hit.distance() <= 2)
                    .count());
      }
      assertThatThrownBy(() -> new KnnJoin().setSame("shop").join(index, base))
          .hasMessageContaining("an index holds only vectors");
    }
  }

  @Test
  void carriedColumnsFollowTheirRowsWhereverPositionsComeFrom() {
    Dataset<Row> rows =
        TestSpark.local()
            .range(40)
            .selectExpr(
                "array(float(id)) as features", "id as n", "if(id < 4, null, id % 2) as rank")
            .repartition(3);
    try (SearchResult result =
        new KnnJoin().setK(1).setSame("rank").setCarry("n", "rank").selfJoin(rows)) {
      assertThat(result.rows().columns())
          .containsExactly(
              "query", "rank", "id", "distance", "query_n", "query_rank", "n", "rank_");
      assertThat(
              result
                  .rows()
                  .where(
                      "distance = pow(query_n - n, 2) and distance = if(n < 4, 1, 4) and query_rank <=> rank_")
                  .count())
          .isEqualTo(40);
      assertThat(result.reportHtml()).contains("is empty in 4 rows");
    }
  }

  @Test
  void mistakesAreNamed() {
    Dataset<Row> rows = Frames.of(BruteForce.rows(0, 20, 4)).selectExpr("*", "1 as shop");
    assertThatThrownBy(() -> new KnnJoin().setSame("shop").join(rows, rows.drop("shop")))
        .hasMessageContainingAll("no column named shop in the queries", "with same");
    assertThatThrownBy(() -> new KnnJoin().setCarry("title").selfJoin(rows))
        .hasMessageContaining("no column named title to carry");
    assertThatThrownBy(() -> new KnnJoin().join(rows, null, rows))
        .hasMessageContaining("columns query and id");
    assertThatThrownBy(
            () -> new KnnJoin().setWithin(1e9).selfJoin(Frames.of(BruteForce.rows(0, 4100, 4))))
        .hasMessageContaining("each has over 4,000 rows");
    assertThatThrownBy(() -> new KnnJoin().setWithin(-1).selfJoin(rows))
        .hasMessageContaining("below 0");
    assertThatThrownBy(() -> new KnnJoin().setSame("shop").selfJoin(rows.union(rows)))
        .hasMessageContaining("shares its id");
    try (SearchResult result =
        new KnnJoin()
            .setDifferent("shop")
            .join(rows, null, rows.selectExpr("'x' as query", "id"))) {
      assertThat(result.rows().count()).isZero();
      assertThat(result.reportHtml()).contains("nothing is excluded", "fewer than 10 rows");
    }
  }
}
