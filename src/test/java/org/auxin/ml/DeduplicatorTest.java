package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.auxin.math.RandomStreams;
import org.auxin.search.BruteForce;
import org.auxin.search.Metric;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DeduplicatorTest {
  @ParameterizedTest
  @CsvSource({"l2, 0.6", "cosine, 0.01"})
  void groupsAreTheConnectedSets(String metric, double within) {
    float[][] rows = BruteForce.rows(0, 2500, 8);
    int[] expected = BruteForce.groups(Metric.of(metric), rows, within);
    assertThat(Arrays.stream(expected).distinct().count()).isBetween(100L, 2400L);
    assertThat(groups(new Deduplicator().setMetric(metric).setWithin(within), rows))
        .isEqualTo(expected);
  }

  @Test
  void aLongChainInRandomOrderIsOneGroup() {
    float[][] rows =
        Arrays.stream(RandomStreams.permutation(5000, new SplittableRandom(1)))
            .mapToObj(place -> new float[] {place, 0})
            .toArray(float[][]::new);
    assertThat(groups(new Deduplicator().setWithin(1), rows)).containsOnly(0);
  }

  @Test
  void plantedDuplicatesAreFoundBesideACrowdOfNearCopies() {
    float[][] rows = BruteForce.rows(0, 24_000, 24);
    SplittableRandom random = new SplittableRandom(1);
    for (int row = 15_000; row < rows.length; row++) {
      rows[row] = rows[row < 16_000 ? row - 15_000 : 5000].clone();
      for (int i = 0; i < 24 && row < 20_000; i++) {
        rows[row][i] += (float) (0.01 * random.nextGaussian());
      }
    }
    int[] groups = groups(new Deduplicator().setWithin(0.01), rows);
    assertThat(IntStream.range(15_000, 16_000).filter(row -> groups[row] == row - 15_000).count())
        .isGreaterThan(930);
    assertThat(Arrays.copyOfRange(groups, 16_000, 24_000)).containsOnly(5000);
    assertThat(Arrays.copyOf(groups, 15_000)).isEqualTo(IntStream.range(0, 15_000).toArray());
  }

  @Test
  void familiesOfCloseCopiesDoNotHideTheMissesAmongLonePairs() {
    SplittableRandom random = new SplittableRandom(1);
    float[][] rows = new float[15_000][];
    for (int row = 0; row < rows.length; row++) {
      boolean paired = row >= 10_000 && row < 11_000;
      boolean inFamily = row >= 11_000 && row % 40 != 0;
      rows[row] =
          paired
              ? near(rows[row - 10_000], 0.053, random)
              : inFamily
                  ? near(rows[row - row % 40], 0.005, random)
                  : near(new float[32], 1 / Math.sqrt(32), random);
    }
    try (SearchResult result =
        new Deduplicator().setMetric("cosine").setWithin(0.05).groups(Frames.of(rows))) {
      long[] groups = new long[rows.length];
      result.rows().collectAsList().forEach(r -> groups[(int) r.getLong(0)] = r.getLong(1));
      int[] pairs =
          IntStream.range(0, 1000)
              .filter(
                  row -> BruteForce.distance(Metric.COSINE, rows[row], rows[row + 10_000]) <= 0.05)
              .toArray();
      double found = Arrays.stream(pairs).filter(row -> groups[row + 10_000] == row).count();
      assertThat(found / pairs.length).isGreaterThan(0.93);
      assertThat(IntStream.range(11_000, 15_000)).allMatch(row -> groups[row] == row - row % 40);
      assertThat(result.summary()).contains("measured");
      assertThat(result.recall())
          .isCloseTo((2 * found + 4000) / (2 * pairs.length + 4000), within(0.02));
    }
  }

  private static float[] near(float[] row, double deviation, SplittableRandom random) {
    float[] moved = row.clone();
    for (int i = 0; i < moved.length; i++) {
      moved[i] += (float) (deviation * random.nextGaussian());
    }
    return moved;
  }

  @Test
  void textIdsGiveTheLeastAndMultiplesAreCopiesUnderTheCosine() {
    float[][] rows = {{3, 7, 1}, {1, 0, 0}, {9, 21, 3}};
    Dataset<Row> named =
        Frames.of(rows).selectExpr("array('c', 'b', 'a')[int(id)] as id", "features");
    try (SearchResult result = new Deduplicator().setMetric("cosine").setWithin(0).groups(named)) {
      assertThat(result.rows().collectAsList())
          .containsExactlyInAnyOrder(
              RowFactory.create("a", "a", true),
              RowFactory.create("b", "b", true),
              RowFactory.create("c", "a", false));
      assertThat(result.summary()).startsWith("Found 1 duplicate in 1 group among 3 rows");
      assertThat(result.reportHtml()).contains("Sizes of the groups", "groups of ");
    }
    assertThatThrownBy(() -> new Deduplicator().groups(named))
        .hasMessageContaining("is not set")
        .hasMessageNotContaining("--");
  }

  private static int[] groups(Deduplicator deduplicator, float[][] rows) {
    try (SearchResult result = deduplicator.groups(Frames.of(rows))) {
      List<Row> found = result.rows().collectAsList();
      assertThat(found)
          .hasSize(rows.length)
          .allMatch(row -> row.getBoolean(2) == (row.getLong(0) == row.getLong(1)));
      int[] groups = new int[rows.length];
      found.forEach(row -> groups[(int) row.getLong(0)] = (int) row.getLong(1));
      return groups;
    }
  }
}
