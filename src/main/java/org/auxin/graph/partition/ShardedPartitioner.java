package org.auxin.graph.partition;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.HaloShard;
import org.auxin.graph.data.Lookup;
import org.auxin.graph.data.NodeRanges;
import org.auxin.graph.data.Parts;
import org.auxin.math.IntList;
import org.auxin.math.RandomStreams;
import org.auxin.math.SparseMatrix;

/**
 * Finds one community for each shard of a graph of any size. The shards coarsen the graph until it
 * is small, the driver cuts that, and the shards then move single nodes to shorten the cut.
 */
public final class ShardedPartitioner {
  /** The nodes and edge ends of a graph that is quicker cut whole on the driver: about 10 MB. */
  public static final int SMALL_GRAPH = 1_200_000;

  private static final int COARSE_NODES = Partitioner.COARSE_GRAPH / Partitioner.MIN_EDGES_KEPT;
  private static final int REFINING_SWEEPS = 5;

  /** Only some nodes move in a sweep, which keeps neighbours from swapping for ever. */
  private static final double MOVING_SHARE = 0.7;

  private ShardedPartitioner() {}

  /** Brings the whole graph to the driver and cuts it there. */
  public static Parts<int[]> onDriver(Parts<HaloShard> graph, NodeRanges ranges, long seed) {
    SparseMatrix rows = new SparseMatrix();
    for (EdgeShard shard : graph.collect((unused, own) -> own.global())) {
      IntStream.range(0, shard.count()).forEach(row -> rows.addRow(shard.edges(), row));
    }
    int[] all = Partitioner.communities(new EdgeShard(0, rows.build()), ranges.shards(), seed);
    return graph.map((shard, unused) -> ranges.slice(all, shard));
  }

  /** Each node's community, for edges of weight 1 or 0. The same shards and seed give the same. */
  public static Parts<int[]> communities(
      Parts<HaloShard> graph, NodeRanges ranges, Lookup halo, long seed) {
    Parts<int[]> ones =
        graph.map((shard, own) -> IntStream.generate(() -> 1).limit(ranges.size(shard)).toArray());
    int capacity = Partitioner.capacity(ranges.nodes(), ranges.shards());
    Level finest = new Level(graph, ones, ranges, halo);
    Parts<int[]> communities = cut(finest, capacity, seed, Integer.MAX_VALUE).cached();
    for (int sweep = 0; sweep < REFINING_SWEEPS; sweep++) {
      communities = refined(finest, communities, capacity, RandomStreams.mix(seed, sweep)).cached();
    }
    return communities;
  }

  private static Parts<int[]> cut(Level level, int capacity, long seed, int nodesBefore) {
    NodeRanges ranges = level.ranges();
    if (ranges.nodes() <= COARSE_NODES || ranges.nodes() > 0.9 * nodesBefore) {
      return bisected(level, capacity, seed);
    }
    int largestCluster = Math.max(2, capacity / Partitioner.CLUSTERS_PER_COMMUNITY);
    Level.Coarsened next = level.coarsened(largestCluster, RandomStreams.mix(seed, ranges.nodes()));
    Parts<int[]> coarse = cut(next.coarser(), capacity, seed, ranges.nodes());
    Lookup lookup =
        new Lookup(
            next.clusters().map((shard, own) -> IntList.distinct(own)), next.coarser().ranges());
    return next.clusters()
        .zip(
            lookup.fetch(coarse),
            (shard, own, homes) -> {
              int[] distinct = IntList.distinct(own);
              return Arrays.stream(own).map(c -> homes[Arrays.binarySearch(distinct, c)]).toArray();
            });
  }

  private static Parts<int[]> bisected(Level level, int capacity, long seed) {
    NodeRanges ranges = level.ranges();
    int kept = Math.max(Partitioner.MIN_EDGES_KEPT, Partitioner.COARSE_GRAPH / ranges.nodes());
    EdgeShard small =
        Contraction.join(
            level.graph().collect((shard, own) -> Contraction.heaviest(own.global(), kept)));
    int[] weights = IntList.joined(level.weights().collect((shard, own) -> own));
    int[] all =
        Bisection.parts(
            small, weights, ranges.shards(), capacity, RandomStreams.of(seed, "bisection"));
    return level.weights().map((shard, unused) -> ranges.slice(all, shard));
  }

  /** Each shard may fill an equal part of the room that a community has left. */
  private static Parts<int[]> refined(Level level, Parts<int[]> homes, int capacity, long seed) {
    int count = homes.count();
    int[] room = new int[count];
    Arrays.fill(room, capacity);
    for (int[] sizes : homes.collect((shard, own) -> sizes(own, count))) {
      Arrays.setAll(room, community -> room[community] - sizes[community]);
    }
    return level
        .graph()
        .zip(level.halo().fetch(homes), (shard, own, far) -> new HaloShard(own.edges(), far))
        .zip(
            homes,
            (shard, edges, own) -> {
              int[] quotas =
                  Arrays.stream(room).map(r -> Math.floorDiv(r + shard, count)).toArray();
              return moved(edges, own, quotas, RandomStreams.of(seed, "moves", shard));
            });
  }

  private static int[] sizes(int[] homes, int count) {
    int[] sizes = new int[count];
    Arrays.stream(homes).forEach(home -> sizes[home]++);
    return sizes;
  }

  /** A node that leaves makes room for another of its shard. */
  private static int[] moved(HaloShard shard, int[] homes, int[] quotas, SplittableRandom random) {
    EdgeShard edges = shard.edges();
    int[] next = homes.clone();
    LabelWeights tally = new LabelWeights(quotas.length);
    for (int row = 0; row < next.length; row++) {
      if (random.nextDouble() < MOVING_SHARE) {
        tally.addEdges(edges, row, shard.halo());
        for (int i = 0; i < tally.size(); i++) {
          int label = tally.label(i);
          if (quotas[label] > 0 && tally.sum(label) > tally.sum(next[row])) {
            next[row] = label;
          }
        }
        tally.clear();
        quotas[homes[row]]++;
        quotas[next[row]]--;
      }
    }
    return next;
  }
}
