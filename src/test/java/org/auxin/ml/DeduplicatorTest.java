package org.auxin.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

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
