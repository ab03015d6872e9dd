package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.auxin.NewCaches;
import org.auxin.search.BruteForce;
import org.auxin.search.Metric;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class KnnJoinTest {
  private static final int WIDTH = 16;
  private static final float[][] BASE = BruteForce.rows(0, 2000, WIDTH);
  private static final float[][] SMALL = Arrays.copyOf(BASE, 70);

  @ParameterizedTest
  @CsvSource({"l2, 0.8", "l2, 0.99", "cosine, 0.95", "dot, 0.9"})
  void aSelfJoinMeetsItsRecallAndSaysSo(String metric, double recall) {
    SearchResult result =
        knn().setMetric(metric).setRecall(recall).setK(5).selfJoin(Frames.of(BASE));
    assertThat(result.summary()).contains("2,000 rows", "measured");
    assertThat(result.reportHtml()).contains("Recall against time", "Sizes of the cells");
    double stated = result.recall();
    double real = Frames.recall(Frames.lists(result), Metric.of(metric), BASE, BASE, 5);
    assertThat(real).isBetween(recall - 0.02, recall + 0.04).isCloseTo(stated, within(0.03));
  }

  @ParameterizedTest
  @CsvSource({"l2, 1200", "dot, 1200", "cosine, 2500"})
  void queriesUnlikeTheBaseMeetTheRecallToo(String metric, int count) {
    SplittableRandom random = new SplittableRandom(1);
    float[][] queries = new float[count][WIDTH];
    for (float[] query : queries) {
      for (int i = 0; i < WIDTH; i++) {
        query[i] = (float) (1 + 2 * random.nextGaussian());
      }
    }
    SearchResult result =
        knn().setMetric(metric).setRecall(0.9).join(Frames.of(BASE), Frames.of(queries));
    assertThat(Frames.recall(Frames.lists(result), Metric.of(metric), queries, BASE, 10))
        .isBetween(0.88, 0.94);
  }

  @ParameterizedTest
  @EnumSource(names = {"L2", "COSINE", "DOT"})
  void exactJoinsGiveTheTrueIdsAndDistances(Metric metric) {
    KnnJoin join = knn().setMetric(metric.toString()).setRecall(1).setK(4);
    float[][] many = BruteForce.rows(50_000, 300, WIDTH);
    float[][] base = BASE;
    assertExact(Frames.lists(join.selfJoin(Frames.of(base))), metric, base, base);
    assertExact(Frames.lists(join.join(Frames.of(base), Frames.of(many))), metric, many, base);
    assertExact(Frames.lists(join.join(Frames.of(SMALL), Frames.of(many))), metric, many, SMALL);
  }

  @Test
  void aFewQueriesBuildNoIndex() {
    float[][] few = BruteForce.rows(50_000, 40, WIDTH);
    SearchResult result = knn().setK(4).join(Frames.of(BASE), Frames.of(few));
    assertThat(result.reportHtml())
        .contains("the search was exact")
        .doesNotContain("Sizes of the cells");
    assertExact(Frames.lists(result), Metric.L2, few, BASE);
  }

  @Test
  void theResultDoesNotDependOnHowTheInputIsSplit() {
    Dataset<Row> shuffled = Frames.of(BASE).repartition(7, functions.expr("id % 11"));
    Dataset<Row> queries = Frames.of(BruteForce.rows(50_000, 1100, WIDTH));
    KnnJoin join = knn().setRecall(0.8).setK(3);
    assertThat(Frames.lists(join.selfJoin(shuffled)))
        .isEqualTo(Frames.lists(join.selfJoin(Frames.of(BASE).coalesce(1))));
    assertThat(Frames.lists(join.join(shuffled, queries.repartition(5))))
        .isEqualTo(Frames.lists(join.join(Frames.of(BASE), queries)));
  }

  @Test
  void copiesFindTheLowestOfTheirKindAndNeverThemselves() {
    float[][] rows = BASE.clone();
    for (int row = 0; row < rows.length; row += 3) {
      rows[row] = BASE[0];
    }
    Map<Long, List<BruteForce.Hit>> found = Frames.lists(knn().setK(3).selfJoin(Frames.of(rows)));
    assertThat(Frames.ids(found.get(3L))).containsExactly(0L, 6L, 9L);
    assertThat(Frames.ids(found.get(1998L))).containsExactly(0L, 3L, 6L);
    assertThat(Frames.recall(found, Metric.L2, rows, rows, 3)).isGreaterThan(0.93);
  }

  @Test
  void kOverTheBaseGivesEveryRowAndAWarning() {
    Dataset<Row> five = Frames.of(Arrays.copyOf(BASE, 5));
    SearchResult self = knn().setK(50).selfJoin(five);
    assertThat(self.reportHtml()).contains("only 4 other rows");
    assertThat(Frames.lists(self).values()).hasSize(5).allMatch(list -> list.size() == 4);
    assertThat(Frames.lists(knn().setK(50).join(five, five)).values())
        .hasSize(5)
        .allMatch(list -> list.size() == 5);
    assertThat(Frames.lists(knn().selfJoin(five.limit(1)))).isEmpty();
    assertThat(Frames.lists(knn().join(five, five.limit(0)))).isEmpty();
  }

  @Test
  void idsOfAnyTypeComeBack() {
    Dataset<Row> named = Frames.of(SMALL).selectExpr("concat('r', id) as name", "features");
    Dataset<Row> dated =
        Frames.of(SMALL).where("id = 9").selectExpr("date'2020-02-29' as name", "features");
    try (SearchResult result = knn().setIdCol("name").setK(1).join(named, dated)) {
      assertThat(result.rows().selectExpr("string(query)", "id").collectAsList())
          .containsExactly(RowFactory.create("2020-02-29", "r9"));
    }
  }

  @Test
  void badInputGetsOneClearErrorAndLeavesNothingCached() {
    NewCaches cached = new NewCaches();
    float[][] rows = SMALL.clone();
    rows[12] = new float[WIDTH];
    Dataset<Row> good = Frames.of(SMALL);
    assertThatThrownBy(
            () ->
                knn()
                    .setMetric("cosine")
                    .selfJoin(Frames.of(rows).selectExpr("concat('r', id) as id", "features")))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageStartingWith("Row 'r12' of the base is all zeros")
        .hasMessageNotContaining("--");
    assertThatThrownBy(() -> knn().join(good, Frames.of(BruteForce.rows(0, 3, 5))))
        .hasMessageContaining("5 features where 16");
    assertThatThrownBy(() -> knn().join(good.limit(0), good))
        .hasMessageContaining("no vectors in the base");
    assertThatThrownBy(() -> knn().selfJoin(good.union(good.where("id = 8"))))
        .hasMessageContaining("Row 8 of the base shares its id");
    assertThatThrownBy(() -> knn().setRecall(95).selfJoin(good))
        .hasMessageStartingWith("recall cannot be 95");
    assertThat(cached.ids()).isEmpty();
  }

  private static void assertExact(
      Map<Long, List<BruteForce.Hit>> found, Metric metric, float[][] queries, float[][] base) {
    assertThat(found).hasSize(queries.length);
    for (int query = 0; query < queries.length; query += 5) {
      List<BruteForce.Hit> truth =
          BruteForce.nearest(metric, queries[query], base, 4, queries == base ? query : -1);
      assertThat(Frames.ids(found.get((long) query))).isEqualTo(Frames.ids(truth));
      assertThat(found.get((long) query).get(3).distance())
          .isCloseTo(
              truth.get(3).distance(),
              within(1e-6 * Math.max(1, Math.abs(truth.get(3).distance()))));
    }
  }

  private static KnnJoin knn() {
    return Frames.scaledDown(new KnnJoin());
  }
}
