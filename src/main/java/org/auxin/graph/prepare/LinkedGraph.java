package org.auxin.graph.prepare;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.graph.data.EdgeEnds;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.HaloShard;
import org.auxin.graph.data.Lookup;
import org.auxin.graph.data.MemoryParts;
import org.auxin.graph.data.NodeRanges;
import org.auxin.graph.data.Parts;
import org.auxin.graph.partition.ShardedPartitioner;
import org.auxin.math.IntList;
import org.jspecify.annotations.Nullable;

/**
 * A graph whose edges have met their nodes, before there are communities. Edges have no direction.
 * Self edges and edges to unknown nodes are dropped, and of repeats the heaviest counts.
 *
 * @param shards each node's edges; a hub lists only those to other hubs
 * @param halo fetches a value for each node of a shard's halo
 * @param hubs the nodes with too many neighbours for one task, ascending
 * @param hubSums for each hub, the sum of its edges' weights and then of their squares
 * @param strays how many of the given edges had an end that is no node
 */
public record LinkedGraph(
    NodeShards nodes,
    Parts<HaloShard> shards,
    Lookup halo,
    int[] hubs,
    double[] hubSums,
    long edges,
    long strays) {
  public static final int NO_HUBS = Integer.MAX_VALUE;
  private static final int MIN_HUB_DEGREE = 4096;

  /** A shard's share of the sums over edges. */
  private record Census(long ends, double[] hubSums) implements Serializable {}

  /** The degree beyond which one node's edges would weigh on its community. */
  public static int hubDegree(NodeRanges ranges) {
    return ranges.shards() == 1
        ? NO_HUBS
        : Math.max(MIN_HUB_DEGREE, ranges.nodes() / ranges.shards() / 4);
  }

  /** Takes the batches that an {@link EdgeRows.Router} sent to each partition. */
  public static LinkedGraph of(NodeShards nodes, Parts<List<EdgeRows>> batches, int hubDegree) {
    NodeRanges ranges = nodes.ranges();
    int count = ranges.shards();
    Parts<EdgeIndex> index = batches.map((partition, rows) -> EdgeIndex.of(rows)).cached();
    Parts<EdgeIndex.Answers> answers =
        nodes
            .rows()
            .zip(
                index.send(count, (partition, own) -> own.requests(count)),
                (shard, own, asked) ->
                    EdgeIndex.Answers.of(own, ranges.first(shard), asked, hubDegree))
            .cached();
    int[] hubs =
        hubDegree == NO_HUBS
            ? new int[0]
            : IntList.joined(answers.collect((shard, own) -> own.hubs()));
    Parts<int[]> numbers =
        answers
            .send(count, (shard, own) -> own.numbers())
            .map((partition, arrived) -> IntList.joined(arrived.values()))
            .cached();
    Parts<HaloShard> shards =
        index
            .zip(numbers, (partition, own, found) -> own.toOwners(found, ranges, hubs))
            .send(count, (partition, messages) -> messages)
            .map(
                (shard, ends) ->
                    HaloShard.of(
                        EdgeEnds.toShard(
                            ends.values(), ranges.first(shard), ranges.size(shard), false)))
            .cached();
    long ends = 0;
    double[] hubSums = new double[2 * hubs.length];
    for (Census census : shards.collect((shard, own) -> census(own, hubs))) {
      ends += census.ends;
      Arrays.setAll(hubSums, i -> hubSums[i] + census.hubSums[i]);
    }
    List<Long> strays =
        index.zip(numbers, (partition, own, found) -> own.strays(found)).collect((i, n) -> n);
    List.of(index, answers, numbers).forEach(Parts::release);
    Lookup halo = new Lookup(shards.map((shard, own) -> own.halo()), ranges);
    return new LinkedGraph(
        nodes, shards, halo, hubs, hubSums, ends / 2, strays.stream().mapToLong(n -> n).sum());
  }

  /**
   * A graph that is held in one place, in so many shards. Node i keeps the number i.
   *
   * @param rows with the keys of {@link NodeIds#keyOfPosition}
   * @param weights one for each edge, or null for none
   */
  public static LinkedGraph inMemory(
      NodeRows rows, int[] src, int[] dst, float @Nullable [] weights, int count, int hubDegree) {
    EdgeRows.Router router = new EdgeRows.Router(count);
    for (int i = 0; i < src.length; i++) {
      router.add(
          rows.keys()[src[i]],
          rows.checks()[src[i]],
          rows.keys()[dst[i]],
          rows.checks()[dst[i]],
          weights == null ? 1 : weights[i]);
    }
    return of(
        NodeShards.of(dealt(rows.byShard(count), count)),
        dealt(router.messages(), count),
        hubDegree);
  }

  /** Finds one community for each shard, and gives each node's. */
  public Parts<int[]> partition(long seed, boolean onDriver) {
    NodeRanges ranges = nodes.ranges();
    if (ranges.shards() == 1) {
      return nodes.rows().map((shard, own) -> new int[own.size()]);
    }
    int[] ignored = hubs;
    Parts<HaloShard> plain = shards.map((shard, own) -> unweighted(own, ignored));
    return onDriver || ranges.nodes() + 2 * edges <= ShardedPartitioner.SMALL_GRAPH
        ? ShardedPartitioner.onDriver(plain, ranges, seed)
        : ShardedPartitioner.communities(plain, ranges, halo, seed);
  }

  /** Any cut edge costs a message, whatever its weight, unless it is a hub's. */
  private static HaloShard unweighted(HaloShard shard, int[] hubs) {
    float[] costs = new float[shard.edges().entries()];
    for (int edge = 0; edge < costs.length; edge++) {
      costs[edge] = Arrays.binarySearch(hubs, shard.neighbour(edge)) < 0 ? 1 : 0;
    }
    return shard.weighted(costs);
  }

  private static Census census(HaloShard shard, int[] hubs) {
    EdgeShard edges = shard.edges();
    long ends = edges.entries();
    double[] sums = new double[2 * hubs.length];
    for (int row = 0; row < edges.count() && hubs.length > 0; row++) {
      boolean isHub = Arrays.binarySearch(hubs, edges.first() + row) >= 0;
      for (int edge = edges.start(row); edge < edges.start(row + 1); edge++) {
        int hub = Arrays.binarySearch(hubs, shard.neighbour(edge));
        if (hub >= 0) {
          ends += isHub ? 0 : 1;
          sums[2 * hub] += edges.weight(edge);
          sums[2 * hub + 1] += (double) edges.weight(edge) * edges.weight(edge);
        }
      }
    }
    return new Census(ends, sums);
  }

  private static <T> Parts<List<T>> dealt(Map<Integer, T> pieces, int count) {
    return new MemoryParts<>(
        IntStream.range(0, count)
            .mapToObj(i -> Stream.ofNullable(pieces.get(i)).toList())
            .toList());
  }
}
