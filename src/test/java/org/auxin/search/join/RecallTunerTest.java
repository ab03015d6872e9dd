package org.auxin.search.join;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.auxin.math.Matrix;
import org.auxin.search.Cutoff;
import org.auxin.search.Metric;
import org.auxin.search.Projection;
import org.auxin.search.VectorBlock;
import org.auxin.search.ivf.CellDirectory;
import org.auxin.search.ivf.CellStatistics;
import org.auxin.search.ivf.Centroids;
import org.junit.jupiter.api.Test;

/**
 * Four cells of ten rows, each a group, lie on a line, at 0, 10, 20 and 30, and 300 queries at 4.
 * Their squared distances are 16, 36, 256 and 676, in a unit of 26, so cell 0 costs nothing, cell 1
 * costs 20 / 26, and cell 2 costs 240 / 26 times the root of 2.
 */
class RecallTunerTest {
  private static final int QUERIES = 300;
  private static final CellDirectory CELLS =
      new CellDirectory(
          Metric.L2,
          Projection.none(1),
          new Centroids(
              new Matrix(new float[] {0, 10, 20, 30}, 0, 4, 1), new int[] {0, 1, 2, 3}, false),
          new CellStatistics(
              new long[] {10, 10, 10, 10}, new long[] {10, 10, 10, 10}, new float[4]),
          new int[] {0, 4});

  @Test
  void theBudgetIsTheLeastCostThatReachesTheRecall() {
    // Seven in ten neighbours are in the first cell, two in the second and one in the third.
    RecallTuner tuner =
        tuner(query -> query % 10 < 7 ? 0 : query % 10 < 9 ? 1 : 2, Float.POSITIVE_INFINITY);
    assertPoint(tuner.tune(0.6, 1), 0, 0.7, 1);
    assertPoint(tuner.tune(0.8, 1), 20.0 / 26, 0.9, 2);
    assertPoint(tuner.tune(0.95, 1), 240.0 / 26 * Math.sqrt(2), 1, 3);
    assertThat(tuner.tune(0.6, 15).cells()).isEqualTo(2);
  }

  @Test
  void theRecallIsMeasuredOnQueriesThatTuningDidNotSee() {
    assertPoint(
        tuner(query -> query % 3 == 2 ? 1 : 0, Float.POSITIVE_INFINITY).tune(0.9, 1), 0, 0, 1);
  }

  @Test
  void inASelfJoinTheCheaperDirectionCounts() {
    assertPoint(tuner(query -> 2, 0.5f).tune(0.9, 1), 0.5, 1, 1);
  }

  @Test
  void findsThatFallOffAreExtrapolated() {
    // Rank 1 has 60 finds, and the ranks 2 and 3 have 30. The series goes on 15, 7.5 and so on.
    assertThat(
            RecallTuner.unseen(
                evidence(query -> query % 10 < 7 ? 0 : query % 10 < 9 ? 1 : 3), 4, 40))
        .isEqualTo(30.0 / QUERIES);
    assertThat(RecallTuner.unseen(evidence(query -> 1 + query % 3), 4, 40)).isEqualTo(1);
  }

  @Test
  void theGroupsAreThoseThatTheBudgetReachesAndOneMore() {
    RecallTuner tuner =
        new RecallTuner(CELLS, evidence(query -> query % 10 < 7 ? 0 : query % 10 < 9 ? 1 : 2));
    assertThat(tuner.tune(0.6, 1).probing().groups()).isEqualTo(2);
    assertThat(tuner.tune(0.8, 1).probing().groups()).isEqualTo(3);
  }

  @Test
  void theRecallCountsWhatTheShortlistLoses() {
    // One neighbour in twenty has the rank 30 in the first pass, and the others at most 4.
    int[] ranks =
        IntStream.range(0, QUERIES).map(query -> query % 20 == 0 ? 30 : query % 5).toArray();
    RecallTuner tuner = new RecallTuner(CELLS, evidence(query -> 0).withShortRanks(ranks));
    assertThat(tuner.tune(0.7, 1).probing().shortlist()).isEqualTo(5);
    assertPoint(tuner.tune(0.7, 1), 0, 0.95, 1);
    assertThat(tuner.tune(0.9, 1).probing().shortlist()).isEqualTo(31);
    assertPoint(tuner.tune(0.9, 1), 0, 1, 1);

    Arrays.setAll(ranks, query -> query % 20 == 0 ? Evidence.UNRANKED : 0);
    assertThat(tuner.tune(0.9, 1).probing().shortlist()).isZero();
    assertPoint(tuner.tune(0.9, 1), 0, 1, 1);
  }

  private static void assertPoint(
      RecallTuner.Point point, double budget, double recall, int cells) {
    assertThat((double) point.probing().budget()).isCloseTo(budget, within(1e-3 * budget));
    assertThat(point.recall()).isCloseTo(recall, within(1e-9));
    assertThat(point.cells()).isEqualTo(cells);
    assertThat(point.share()).isEqualTo(cells / 4.0);
  }

  private static RecallTuner tuner(IntUnaryOperator cell, float reverseCost) {
    ProbeCosts reverse = ProbeCosts.never(QUERIES);
    Arrays.fill(reverse.budgets(), reverseCost);
    return new RecallTuner(CELLS, evidence(cell).withReverse(reverse));
  }

  /** Each query has one true neighbour, in the given cell. */
  private static Evidence evidence(IntUnaryOperator cell) {
    float[] values = new float[QUERIES];
    Arrays.fill(values, 4);
    long[] ids = LongStream.range(0, QUERIES).toArray();
    long[] tags =
        IntStream.range(0, QUERIES)
            .mapToLong(query -> (long) cell.applyAsInt(query) << 32)
            .toArray();
    NeighbourTable lists =
        new NeighbourTable(
            ids, IntStream.rangeClosed(0, QUERIES).toArray(), ids, new double[QUERIES], tags);
    return Evidence.of(
        CELLS, VectorBlock.of(1, values, ids), new TrueNeighbours(Cutoff.nearest(1), lists));
  }
}
