package org.auxin.graph.partition;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.graph.SmallGraph;
import org.auxin.graph.data.CsrMatrix;
import org.auxin.graph.data.EdgeShard;
import org.junit.jupiter.api.Test;

class PartitionerTest {
  private static SmallGraph ofEdges(int nodes, LongStream oneWay) {
    long[] pairs = oneWay.flatMap(pair -> LongStream.of(pair, Long.rotateLeft(pair, 32))).toArray();
    return new SmallGraph(
        EdgeShard.of(0, nodes, pairs),
        new CsrMatrix.Builder().build(),
        0,
        new int[nodes],
        new String[0]);
  }

  private static int largest(int[] parts, int count) {
    int[] sizes = new int[count];
    Arrays.stream(parts).forEach(part -> sizes[part]++);
    return Arrays.stream(sizes).max().orElseThrow();
  }

  @Test
  void cutsAGridNearlyAsWellAsStraightLines() {
    int side = 200;
    SmallGraph grid =
        ofEdges(
            side * side,
            IntStream.range(0, side * side)
                .boxed()
                .flatMapToLong(
                    i ->
                        LongStream.of(
                            EdgeShard.pair(i, i % side == 0 ? i : i - 1),
                            EdgeShard.pair(i, i < side ? i : i - side))));
    int[] parts = grid.partition(4);
    assertThat(grid.edges().cut(parts) / 2).isLessThan(3 * side);
    assertThat(largest(parts, 4)).isLessThanOrEqualTo(10_300);
    assertThat(grid.partition(4)).isEqualTo(parts);
  }

  @Test
  void findsPlantedCommunitiesInAGraphTooLargeForTheDriver() {
    SmallGraph graph = SmallGraph.planted(20_000, 4, 0, 20, 1);
    assertThat((double) graph.edges().cut(graph.partition(4)))
        .isLessThan(1.25 * (double) graph.edges().cut(graph.labels()));
  }

  @Test
  void balancesAStarAndIsolatedNodes() {
    SmallGraph star =
        ofEdges(120_000, IntStream.range(1, 60_000).mapToLong(i -> EdgeShard.pair(0, i)));
    assertThat(largest(star.partition(5), 5)).isLessThanOrEqualTo(24_720);
  }

  @Property(tries = 40, seed = "1")
  void keepsTheBalanceOfAnySmallGraph(@ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int nodes = 1 + random.nextInt(300);
    int count = 2 + random.nextInt(20);
    int[] parts = SmallGraph.planted(nodes, 3, 0, random.nextInt(8), seed).partition(count);
    assertThat((double) largest(parts, count))
        .isLessThanOrEqualTo(Math.ceil(Partitioner.BALANCE * nodes / count));
  }

  @Test
  void usersGroupsStayWhole() {
    assertThat(GivenCommunities.pack(new long[] {7, 7, 7, 5, 5, 9}, 2))
        .containsExactly(0, 0, 0, 1, 1, 1);
  }
}
