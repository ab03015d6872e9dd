package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.auxin.TestSpark;
import org.auxin.search.BruteForce;
import org.auxin.search.Metric;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which rows a search for duplicates keeps, and how it accounts for the others. */
class DuplicateAuditTest {
  private static final double WITHIN = 0.9;
  private static final float[][] ROWS = rows();
  private static final String SCORE = "if(id % 17 = 0, null, (id * 7919) % 101) as score";

  /**
   * Clustered rows with chains, and two tight crowds of which neither has the other among its
   * nearest.
   */
  private static float[][] rows() {
    float[][] rows = BruteForce.rows(0, 1200, 8);
    for (int row = 1100; row < rows.length; row++) {
      rows[row] = new float[8];
      rows[row][0] = 100 + (row - 1100) / 25 * 0.9f;
      rows[row][1] = row % 25 * 1e-3f;
    }
    return rows;
  }

  private static final Comparator<Integer> BEST_FIRST =
      Comparator.<Integer>comparingInt(row -> row % 17 == 0 ? 1 : -(row * 7919 % 101))
          .thenComparing(row -> row);

  private static double distance(long first, long second) {
    return BruteForce.distance(Metric.L2, ROWS[(int) first], ROWS[(int) second]);
  }

  private static Map<Long, Row> byId(Dataset<Row> rows) {
    return rows.collectAsList().stream()
        .collect(Collectors.toMap(row -> row.getLong(0), row -> row));
  }

  @Test
  void theBestRowOfEachSetIsKeptAndEveryMatchLeadsToIt() {
    int[] sets = BruteForce.groups(Metric.L2, ROWS, WITHIN);
    Map<Integer, Integer> best =
        IntStream.range(0, ROWS.length)
            .boxed()
            .collect(
                Collectors.toMap(row -> sets[row], row -> row, BinaryOperator.minBy(BEST_FIRST)));
    try (SearchResult result =
        new Deduplicator()
            .setWithin(WITHIN)
            .setKeepMax("score")
            .groups(Frames.of(ROWS).selectExpr("*", SCORE))) {
      Map<Long, Row> groups = byId(result.rows());
      assertThat(groups.values())
          .hasSize(ROWS.length)
          .allMatch(
              row ->
                  row.getLong(1) == best.get(sets[(int) row.getLong(0)])
                      && row.getBoolean(2) == (row.getLong(0) == row.getLong(1)));
      assertThat(longestChain(groups, byId(result.matches()))).isGreaterThan(2);
    }
  }

  @Test
  void withoutChainsTheRowsAreKeptAsAGreedyPassKeepsThem() {
    List<Integer> kept = new ArrayList<>();
    IntStream.range(0, ROWS.length)
        .boxed()
        .sorted(BEST_FIRST)
        .filter(row -> kept.stream().allMatch(other -> distance(row, other) > WITHIN))
        .forEachOrdered(kept::add);
    Dataset<Row> rows =
        Frames.of(ROWS)
            .selectExpr("*", SCORE)
            .selectExpr("id", "features", "nvl(-score, double('NaN')) as cost");
    try (SearchResult result =
        new Deduplicator().setWithin(WITHIN).setKeepMin("cost").setNoChains(true).groups(rows)) {
      Map<Long, Row> groups = byId(result.rows());
      assertThat(
              groups.values().stream()
                  .filter(row -> row.getBoolean(2))
                  .map(row -> (int) row.getLong(0)))
          .containsExactlyInAnyOrderElementsOf(kept);
      assertThat(longestChain(groups, byId(result.matches()))).isEqualTo(1);
      assertThat(result.summary())
          .startsWith("Found " + (ROWS.length - kept.size()) + " duplicates");
    }
  }

  @ParameterizedTest(name = "an index: {0}, chains: {1}")
  @CsvSource({"false, true", "true, false"})
  void copiesOfOldRowsTakeTheirIdsAsGroups(boolean indexed, boolean chains, @TempDir Path folder) {
    Dataset<Row> old = Frames.of(ROWS).where("id % 10 = 0");
    Dataset<Row> batch = Frames.of(ROWS).where("id % 10 != 0");
    Deduplicator search = new Deduplicator().setWithin(WITHIN).setNoChains(!chains);
    try (VectorIndex index =
            indexed ? new IndexBuilder().build(old, folder.resolve("index").toString()) : null;
        SearchResult result =
            index == null ? search.groups(batch, old) : search.groups(batch, index)) {
      Map<Long, Row> groups = byId(result.rows());
      assertThat(groups).hasSize(1080);
      groups.forEach(
          (id, row) -> {
            BruteForce.Hit nearest =
                BruteForce.ranked(Metric.L2, ROWS[id.intValue()], ROWS, other -> other % 10 == 0)
                    .get(0);
            if (nearest.distance() <= WITHIN) {
              assertThat(row).isEqualTo(RowFactory.create(id, nearest.id(), false));
            }
          });
      List<Long> kept =
          groups.keySet().stream().filter(id -> groups.get(id).getBoolean(2)).toList();
      assertThat(kept)
          .allMatch(
              id ->
                  kept.stream()
                      .allMatch(other -> other.equals(id) || distance(id, other) > WITHIN));
      assertThat(longestChain(groups, byId(result.matches())) > 1).isEqualTo(chains);
      assertThat(result.reportHtml()).contains("old row ");
    }
  }

  @Test
  void rowsOfDifferentTenantsAreNeverLinked() {
    float[][] rows = BruteForce.rows(0, 6000, 8);
    IntStream.range(3000, 6000).forEach(row -> rows[row] = rows[row - 3000]);
    Dataset<Row> frame =
        Frames.of(rows)
            .selectExpr(
                "*",
                "case when id % 3000 < 1600 then -1 when id % 3000 < 2400 then -2 when id % 3000 < 2700 then id % 10 else id end as tenant");
    try (SearchResult result =
        Frames.scaledDown(new Deduplicator()).setWithin(1e-6).setSame("tenant").groups(frame)) {
      assertThat(result.rows().collectAsList())
          .hasSize(6000)
          .allMatch(
              row ->
                  row.getLong(1)
                      == (row.getLong(0) % 3000 < 2700 ? row.getLong(0) % 3000 : row.getLong(0)));
    }
  }

  @Test
  void blankRowsAreKeptAndCounted() {
    Dataset<Row> rows =
        TestSpark.local()
            .sql(
                "select * from values (null), (array()), (array(0f, 0f)), (array(0f, 0f)), (array(1f, 2f)), (array(2f, 4f)) as t(features)");
    try (SearchResult result =
        new Deduplicator().setMetric("cosine").setWithin(0.01).groups(rows)) {
      assertThat(result.rows().orderBy("id").select("group").as(Encoders.LONG()).collectAsList())
          .containsExactly(0L, 1L, 2L, 3L, 4L, 4L);
      assertThat(result.reportHtml()).contains("Kept 4 rows with nothing to compare");
    }
    try (SearchResult result =
        new Deduplicator()
            .setWithin(0)
            .groups(rows.where("features is null"), rows.where("false"))) {
      assertThat(result.rows().collectAsList()).containsExactly(RowFactory.create(0L, 0L, true));
    }
  }

  @Test
  void theReportShowsPairsOnBothSidesOfTheThresholdAndEstimatesOthers() {
    Dataset<Row> rows =
        TestSpark.local()
            .range(300)
            .selectExpr(
                "id",
                "concat(md5(string(id div 2)), if(id % 2 = 0, '', if(id < 200, ' x', concat(' ', md5(string(-id)))))) as name");
    SearchResult result = new Deduplicator().setText("name").setWithin(0.15).groups(rows);
    String page =
        result
            .reportHtml()
            .replaceAll("(?s)<style>.*</style>", "")
            .replaceAll("<[^>]*>", " ")
            .replaceAll(" +", " ");
    result.close();
    assertThat(page)
        .containsSubsequence(
            "Dropped 100 of 300 rows",
            "Nearest distances",
            "the threshold, 0.15",
            "0 about 0",
            "0.15, this run 100",
            "0.6 about 150",
            "just inside",
            " x ",
            "just outside",
            "The widest groups",
            "in 2 rows");
    assertThat(result.reportHtml()).contains("just inside");
    assertThatThrownBy(result::matches).hasMessageContaining("is closed");
  }

  @Test
  void crowdsOfCopiesDoNotHideThePairsNearTheThreshold() {
    Dataset<Row> rows =
        TestSpark.local()
            .range(400)
            .selectExpr(
                "id",
                "array('acme holdings ltd', 'acme holdings ltd x', 'acme trading ltd', 'zenith')[int(id % 4)] as name");
    try (SearchResult result = new Deduplicator().setText("name").setWithin(0.3).groups(rows)) {
      assertThat(result.reportHtml())
          .containsOnlyOnce("Pairs just outside")
          .contains("acme trading")
          .doesNotContain("<td>1.2</td>");
    }
    assertThatThrownBy(() -> new Deduplicator().setText("name").setWithin(80).validate())
        .hasMessageContaining("between 0 and 1");
    try (SearchResult replay =
            new Deduplicator().setText("name").setWithin(0).groups(rows.limit(4), rows);
        SearchResult none =
            new Deduplicator().setText("name").setWithin(0).groups(rows.limit(0), rows)) {
      assertThat(replay.reportHtml()).contains("both an old row and a new one: 4");
      assertThat(none.rows().count()).isZero();
      assertThat(none.reportHtml()).contains("has no rows");
    }
  }

  @Test
  void aGroupTooLargeToAuditIsRefusedButStillFound() {
    Deduplicator search = Frames.scaledDown(new Deduplicator(), 2 << 10).setWithin(1e6);
    try (SearchResult result = search.groups(Frames.of(Arrays.copyOf(ROWS, 300)))) {
      assertThat(result.reportHtml()).contains("Dropped 299 of 300");
      assertThatThrownBy(result::matches).hasMessageContaining("One group of duplicates takes");
    }
  }

  /**
   * Checks that each dropped row has a true link, and that the links lead to its group. Returns the
   * most links that this takes.
   */
  private static int longestChain(Map<Long, Row> groups, Map<Long, Row> matches) {
    assertThat(matches.keySet())
        .isEqualTo(
            groups.values().stream()
                .filter(row -> !row.getBoolean(2))
                .map(row -> row.getLong(0))
                .collect(Collectors.toSet()));
    int longest = 0;
    for (Row match : matches.values()) {
      assertThat(match.getDouble(2))
          .isLessThanOrEqualTo(WITHIN)
          .isCloseTo(distance(match.getLong(0), match.getLong(1)), within(1e-5));
      long at = match.getLong(0);
      int links = 0;
      for (; matches.containsKey(at) && links <= ROWS.length; links++) {
        at = matches.get(at).getLong(1);
      }
      assertThat(at).isEqualTo(groups.get(match.getLong(0)).getLong(1));
      longest = Math.max(longest, links);
    }
    return longest;
  }
}
