package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.spark.SparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.auxin.TestSpark;
import org.auxin.math.Matrix;
import org.auxin.search.BruteForce;
import org.auxin.search.Metric;
import org.auxin.search.Projection;
import org.auxin.spark.rdd.StageTotals;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The plans of joins of many shards, on rows and shards that are both small. */
class LargeJoinTest {
  private static final int WIDTH = 512;
  private static final long SHARD_BYTES = 800 << 10;
  private static final float[][] BASE = BruteForce.steepRows(0, 2400, WIDTH);
  private static final float[][] QUERIES = BruteForce.steepRows(50_000, 1000, WIDTH);

  @ParameterizedTest
  @EnumSource(names = {"L2", "COSINE", "DOT"})
  void aFirstPassMeetsTheRecallAndWritesTrueDistances(Metric metric) {
    SearchResult result = knn().setMetric(metric.toString()).selfJoin(Frames.of(BASE));
    assertThat(result.reportHtml()).contains("32 principal components");
    double stated = result.recall();
    Map<Long, List<BruteForce.Hit>> found = Frames.lists(result);
    assertThat(Frames.recall(found, metric, BASE, BASE, 10))
        .isBetween(0.93, 0.985)
        .isCloseTo(stated, within(0.025));
    assertTrueDistances(found, metric, BASE);
  }

  @Test
  void otherQueriesGetAFirstPassToo() {
    SearchResult result = knn().setRecall(0.9).join(Frames.of(BASE), Frames.of(QUERIES));
    assertThat(result.reportHtml()).contains("principal components");
    Map<Long, List<BruteForce.Hit>> found = Frames.lists(result);
    assertThat(Frames.recall(found, Metric.L2, QUERIES, BASE, 10)).isBetween(0.88, 0.94);
    assertTrueDistances(found, Metric.L2, QUERIES);
    assertThat(
            Frames.onCores(
                5,
                () ->
                    Frames.lists(
                        knn()
                            .setRecall(0.9)
                            .join(Frames.of(BASE).repartition(3), Frames.of(QUERIES).coalesce(1)))))
        .isEqualTo(found);
  }

  @Test
  void queriesThatDifferInTheOtherComponentsGoWithoutOne() {
    // Under the inner product only the blur of the base's rows decides such a query's neighbours.
    float[][] queries = new float[900][];
    Matrix axes = Projection.of(BruteForce.block(BASE), Metric.DOT).axes();
    Arrays.setAll(queries, query -> axes.slice(40 + query % 200, 1).copy().data);
    SearchResult result =
        knn().setMetric("dot").setRecall(0.5).join(Frames.of(BASE), Frames.of(queries));
    assertThat(result.reportHtml()).doesNotContain("principal components");
    assertThat(Frames.recall(Frames.lists(result), Metric.DOT, queries, BASE, 10))
        .isGreaterThan(0.48);
  }

  @Test
  void neitherTheShardsNorCopiesChangeASelfJoin() {
    float[][] rows = BASE.clone();
    IntStream.range(0, 400).forEach(row -> rows[6 * row] = BASE[0]);
    Map<Long, List<BruteForce.Hit>> found = Frames.lists(knn().setK(3).selfJoin(Frames.of(rows)));
    assertThat(Frames.ids(found.get(6L))).containsExactly(0L, 12L, 18L);
    assertThat(
            Frames.onCores(
                11, () -> Frames.lists(knn().setK(3).selfJoin(Frames.of(rows).repartition(5)))))
        .isEqualTo(found);
  }

  @Test
  void aResultIsComputedAgainAfterItsShufflesWereFreed() {
    try (SearchResult result = knn().selfJoin(Frames.of(BASE))) {
      List<Row> before = result.rows().collectAsList();
      TestSpark.context().getPersistentRDDs().values().stream()
          .filter(rdd -> String.valueOf(rdd.name()).endsWith("neighbours"))
          .forEach(rdd -> rdd.unpersist(true));
      // The last shuffle is kept. Without it every stage before it must run again.
      SparkContext context = TestSpark.context().sc();
      context.cleaner().get().doCleanupShuffle(context.newShuffleId() - 1, true);
      assertThat(Set.copyOf(result.rows().collectAsList())).isEqualTo(Set.copyOf(before));
    }
  }

  @Test
  void anExactJoinSendsNoRowToTheOtherShards() {
    KnnJoin join = knn().setRecall(1).setK(3);
    SparkContext context = TestSpark.context().sc();
    List<Map<Long, List<BruteForce.Hit>>> found = new ArrayList<>();
    StageTotals totals =
        StageTotals.of(context, () -> found.add(Frames.lists(join.selfJoin(Frames.of(BASE)))));
    assertThat(Frames.recall(found.get(0), Metric.L2, BASE, BASE, 3)).isEqualTo(1);
    // There are eight shards. A row goes to its home, and most of so few are in the sample too.
    assertThat(totals.shuffledBytes()).isLessThan((long) (2.0 * Float.BYTES * WIDTH * BASE.length));
  }

  @Test
  void anExactJoinOfManyQueriesAndAnExactDedupUseTheGridToo() {
    float[][] base = BruteForce.rows(0, 2500, 8);
    float[][] queries = BruteForce.rows(50_000, 700, 8);
    KnnJoin join = Frames.scaledDown(new KnnJoin(), 16 << 10);
    assertThat(
            Frames.recall(
                Frames.lists(join.join(Frames.of(base), Frames.of(TestSpark.local(), queries, 3))),
                Metric.L2,
                queries,
                base,
                10))
        .isEqualTo(1);

    int[] groups = new int[base.length];
    try (SearchResult result =
        Frames.scaledDown(new Deduplicator(), 16 << 10)
            .setWithin(0.6)
            .setRecall(1)
            .groups(Frames.of(base))) {
      result
          .rows()
          .collectAsList()
          .forEach(row -> groups[(int) row.getLong(0)] = (int) row.getLong(1));
    }
    assertThat(groups).isEqualTo(BruteForce.groups(Metric.L2, base, 0.6));
  }

  @ParameterizedTest
  @ValueSource(strings = {"l2", "cosine"})
  void exactCopiesAreFoundWithoutRouting(String metric) {
    float[][] rows = BASE.clone();
    IntStream.range(0, 300).forEach(row -> rows[2000 + row] = BASE[row]);
    List<SearchResult> found = new ArrayList<>();
    StageTotals totals =
        StageTotals.of(
            TestSpark.context().sc(),
            () ->
                found.add(
                    Frames.scaledDown(new Deduplicator(), SHARD_BYTES)
                        .setMetric(metric)
                        .setWithin(0)
                        .groups(Frames.of(rows))));
    // The report gathers the duplicates by itself, after the search.
    try (SearchResult result = found.get(0)) {
      assertThat(result.summary()).startsWith("Found 300 duplicates in 300 groups");
      assertThat(result.reportHtml()).doesNotContain("tune");
    }
    assertThat(totals.shuffledBytes()).isLessThan((long) (1.2 * Float.BYTES * WIDTH * BASE.length));
  }

  @Test
  void whatTheDisksCannotHoldIsRefusedAfterAGlance() {
    // Only the first partition, which gives the width, and those of the glance can be read at all.
    Dataset<Row> rows =
        Frames.of(TestSpark.local(), BASE, 36)
            .where(
                "if(spark_partition_id() IN (0, 6, 18, 30), true, raise_error('Too much was read.') IS NULL)");
    assertThatThrownBy(
            () -> Frames.withSetting("spark.auxin.diskSpace", "3m", () -> knn().selfJoin(rows)))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContainingAll(
            "3 of its 36 partitions",
            "about 2,376 rows",
            "needs about 9.77",
            "spark.auxin.diskSpace");
  }

  private static void assertTrueDistances(
      Map<Long, List<BruteForce.Hit>> found, Metric metric, float[][] queries) {
    assertThat(found).hasSize(queries.length);
    for (int query = 0; query < queries.length; query += 7) {
      for (BruteForce.Hit hit : found.get((long) query)) {
        double truth = BruteForce.distance(metric, queries[query], BASE[(int) hit.id()]);
        assertThat(hit.distance()).isCloseTo(truth, within(1e-6 * Math.max(1, Math.abs(truth))));
      }
    }
  }

  private static KnnJoin knn() {
    return Frames.scaledDown(new KnnJoin(), SHARD_BYTES);
  }
}
