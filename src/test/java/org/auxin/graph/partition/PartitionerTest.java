package org.auxin.graph.partition;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.graph.SmallGraph;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.HaloShard;
import org.auxin.graph.data.Lookup;
import org.auxin.graph.data.MemoryParts;
import org.auxin.graph.data.NodeRanges;
import org.auxin.graph.data.Parts;
import org.auxin.math.IntList;
import org.auxin.math.RandomStreams;
import org.auxin.math.SparseMatrix;
import org.junit.jupiter.api.Test;

class PartitionerTest {
  private static SmallGraph ofEdges(int nodes, LongStream oneWay) {
    long[] pairs = oneWay.flatMap(pair -> LongStream.of(pair, Long.rotateLeft(pair, 32))).toArray();
    return new SmallGraph(
        EdgeShard.of(0, nodes, pairs),
        new SparseMatrix().build(),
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

  private static int[] sharded(EdgeShard graph, int count) {
    List<EdgeShard> pieces = graph.split(count);
    NodeRanges ranges = NodeRanges.ofSizes(pieces.stream().map(EdgeShard::count).toList());
    Parts<HaloShard> shards = new MemoryParts<>(pieces).map((i, own) -> HaloShard.of(own));
    Lookup halo = new Lookup(shards.map((i, own) -> own.halo()), ranges);
    return IntList.joined(
        ShardedPartitioner.communities(shards, ranges, halo, 1).collect((i, own) -> own));
  }

  @Test
  void shardsCutNearlyAsWellAsOnePlaceDoes() {
    int nodes = 60_000;
    SplittableRandom random = new SplittableRandom(1);
    int[] numbers = RandomStreams.permutation(nodes, random);
    // Villages of 200 keep four edges in five, and the last nodes have no edges.
    SmallGraph graph =
        ofEdges(
            nodes,
            IntStream.range(0, 5 * 55_000)
                .mapToLong(
                    i -> {
                      int other =
                          i % 5 == 0
                              ? random.nextInt(55_000)
                              : i / 1000 * 200 + random.nextInt(200);
                      return EdgeShard.pair(numbers[i / 5], numbers[other]);
                    }));
    int[] parts = sharded(graph.edges(), 6);
    assertThat((double) graph.edges().cut(parts))
        .isLessThan(1.25 * (double) graph.edges().cut(graph.partition(6)));
    assertThat(largest(parts, 6)).isLessThanOrEqualTo(10_300);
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
    assertThat(
            GivenCommunities.pack(Map.of(7L, 3L, 5L, 2L, 9L, 1L), 2)
                .of(new long[] {7, 7, 7, 5, 5, 9}))
        .containsExactly(0, 0, 0, 1, 1, 1);
  }
}
