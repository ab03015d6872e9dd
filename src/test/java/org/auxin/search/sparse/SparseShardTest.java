package org.auxin.search.sparse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.auxin.math.RandomStreams;
import org.auxin.math.Row;
import org.auxin.rounds.RowBlock;
import org.auxin.search.BruteForce;
import org.auxin.search.Cutoff;
import org.auxin.search.Metric;
import org.auxin.search.SearchRows;
import org.auxin.search.join.NeighbourTable;
import org.junit.jupiter.api.Test;

/** Holds the inverted index to a comparison of every pair. */
class SparseShardTest {
  @Property(tries = 60, seed = "1")
  void theExactSearchGivesTheTrueLists(
      @ForAll Metric metric,
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 30) int k,
      @ForAll boolean bounded) {
    SplittableRandom random = new SplittableRandom(seed);
    float[][] rows = new float[60][40];
    // Small whole numbers of either sign make many ties, and sums that cancel.
    for (float[] row : rows) {
      for (int i = 0; i < 1 + random.nextInt(6); i++) {
        row[random.nextInt(row.length)] =
            metric == Metric.JACCARD
                ? 1
                : (random.nextBoolean() ? 1 : -1) * (1 + random.nextInt(2));
      }
    }
    rows[7] = rows[3];
    SparseBlock block = SparseBlock.of(of(rows), metric, "the base");
    SparseBlock queries = SparseBlock.ofSample(of(rows), metric, "the queries");
    double radius =
        bounded
            ? metric == Metric.L2 ? 9.5 : metric == Metric.DOT ? -0.5 : 0.81
            : Double.POSITIVE_INFINITY;
    Cutoff cutoff = bounded ? Cutoff.allWithin(metric.inner(radius), k) : Cutoff.nearest(k);
    SparseShard shard = new SparseShard(block);
    for (int query = 0; query < rows.length; query++) {
      List<BruteForce.Hit> truth =
          BruteForce.ranked(metric, rows[query], rows, row -> true).stream()
              .filter(hit -> hit.distance() <= radius)
              .limit(bounded ? rows.length : k)
              .toList();
      NeighbourTable found = shard.neighbours(queries, query, cutoff, false, Effort.EXACT);
      assertThat(found.ids())
          .containsExactly(truth.stream().mapToLong(BruteForce.Hit::id).toArray());
      assertThat(
              Arrays.stream(found.distances()).map(distance -> metric.unit() * distance).toArray())
          .containsExactly(
              truth.stream().mapToDouble(BruteForce.Hit::distance).toArray(), within(1e-12));
    }
  }

  @Property(tries = 100, seed = "1")
  void theBestRowsAreThoseOfASort(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 40) int wanted) {
    SplittableRandom random = new SplittableRandom(seed);
    int[] scores = random.ints(random.nextInt(300), -20, 20).toArray();
    BestRows best = new BestRows();
    best.start(wanted, Float.NEGATIVE_INFINITY);
    Arrays.stream(RandomStreams.permutation(scores.length, random))
        .filter(row -> scores[row] >= best.least)
        .forEach(row -> best.add(row, scores[row]));
    assertThat(IntStream.range(0, best.finish()).map(best::row).boxed())
        .containsExactlyInAnyOrderElementsOf(
            IntStream.range(0, scores.length)
                .boxed()
                .sorted(Comparator.comparingInt(row -> -scores[row]))
                .limit(wanted)
                .toList());
  }

  /**
   * Row 1 has most of the query's columns, but none of its least 64. Row 2 has just some of those.
   */
  @Test
  void aSketchSeesOnlyTheLeastHashes() {
    float[][] rows = new float[3][300];
    Arrays.fill(rows[0], 1);
    Arrays.fill(rows[1], InvertedIndex.SKETCH, 300, 1);
    Arrays.fill(rows[2], 0, 60, 1);
    SparseBlock block = SparseBlock.of(of(rows), Metric.JACCARD, "the base");
    Cutoff cutoff = Cutoff.allWithin(0.9, 2);
    assertThat(new SparseShard(block).neighbours(block, 0, cutoff, true, Effort.EXACT).ids())
        .containsExactly(1, 2);
    NeighbourTable sketched =
        new SparseShard(block)
            .neighbours(block, 0, cutoff, true, Effort.ladder(Metric.JACCARD).get(0));
    assertThat(sketched.ids()).containsExactly(2);
    assertThat(sketched.distances())
        .as("the candidate is measured in full")
        .containsExactly(new double[] {0.8}, within(1e-12));
  }

  @Test
  void aColumnThatEveryRowHasCostsNoMoreThanTheEffort() {
    float[][] rows = new float[3000][1501];
    for (int row = 0; row < rows.length; row++) {
      rows[row][0] = 1 + row;
      rows[row][1 + row / 2] = 10_000;
    }
    SparseBlock block = SparseBlock.of(of(rows), Metric.COSINE, "the base");
    Set<Integer> measured = new HashSet<>();
    Effort least = Effort.ladder(Metric.COSINE).get(0);
    new SparseScan(new InvertedIndex(block, false))
        .search(
            block,
            2998,
            least,
            0,
            new SparseScan.Receiver() {
              @Override
              public double bound() {
                return Double.POSITIVE_INFINITY;
              }

              @Override
              public boolean wants(double distance, long id) {
                return false;
              }

              @Override
              public void take(int row, double distance) {
                measured.add(row);
              }
            });
    assertThat(measured)
        .hasSize(least.candidates())
        .contains(2999)
        .allMatch(row -> row < least.postings() || row >= 2998);
  }

  private static SearchRows of(float[][] rows) {
    RowBlock.Builder block = new RowBlock.Builder(rows[0].length);
    IntStream.range(0, rows.length).forEach(row -> block.add(row, Row.of(rows[row]), 0));
    return new SearchRows(block.build(), null);
  }
}
