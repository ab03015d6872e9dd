package org.auxin.graph.partition;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.graph.data.EdgeShard;
import org.auxin.math.IntList;
import org.auxin.math.RandomStreams;

/**
 * Finds balanced communities in a graph that is held in one place. It clusters the nodes by label
 * propagation and contracts the clusters until the graph is small, cuts that graph, and then moves
 * single nodes to shorten the cut.
 *
 * <p>Ranges of nodes propose their moves apart from each other. Checkpoints of earlier releases
 * belong to the communities that this gives, so its result must not change.
 */
public final class Partitioner {
  /** The largest community holds at most this multiple of the mean, as in METIS. */
  public static final double BALANCE = 1.03;

  static final int CLUSTERS_PER_COMMUNITY = 64;

  /** The edge ends that bisection takes. */
  static final int COARSE_GRAPH = 100_000;

  static final int MIN_EDGES_KEPT = 8;
  private static final int CLUSTER_SWEEPS = 3;
  private static final int REFINING_SWEEPS = 6;

  private final int count;
  private final long seed;
  private int sweeps;

  private Partitioner(int count, long seed) {
    this.count = count;
    this.seed = seed;
  }

  /** The community of each node. */
  public static int[] communities(EdgeShard graph, int count, long seed) {
    return count == 1 ? new int[graph.count()] : new Partitioner(count, seed).cut(graph);
  }

  /** The most nodes that a community may have. */
  static int capacity(int nodes, int count) {
    return (int) Math.max(Math.ceil((double) nodes / count), BALANCE * nodes / count);
  }

  private int[] cut(EdgeShard graph) {
    int nodes = graph.count();
    int[] ones = new int[nodes];
    Arrays.fill(ones, 1);
    int[] weights = ones;
    int[] coarseOf = IntStream.range(0, nodes).toArray();
    int largestCluster = Math.max(1, nodes / count / CLUSTERS_PER_COMMUNITY);
    List<EdgeShard> finest = graph.split(count);
    List<EdgeShard> level = finest;
    long size = (long) nodes + graph.entries();
    for (int before = Integer.MAX_VALUE; size > COARSE_GRAPH && weights.length < 0.8 * before; ) {
      before = weights.length;
      LabelPropagation clusters =
          cluster(level, LabelPropagation.singletons(weights, largestCluster));
      level = Contraction.sharded(level, clusters);
      size = clusters.labelCount() + level.stream().mapToLong(EdgeShard::entries).sum();
      weights = clusters.loads();
      coarseOf = Arrays.stream(coarseOf).map(node -> clusters.labels()[node]).toArray();
    }
    int kept =
        size > COARSE_GRAPH ? Math.max(MIN_EDGES_KEPT, COARSE_GRAPH / weights.length) : nodes;
    EdgeShard coarse =
        Contraction.join(level.stream().map(shard -> Contraction.heaviest(shard, kept)).toList());
    int capacity = capacity(nodes, count);
    int[] parts =
        Bisection.parts(coarse, weights, count, capacity, RandomStreams.of(seed, "bisection"));
    int[] start = Arrays.stream(coarseOf).map(node -> parts[node]).toArray();
    LabelPropagation communities = new LabelPropagation(start, ones, count, capacity);
    for (int sweep = 0; sweep < REFINING_SWEEPS; sweep++) {
      sweep(finest, communities, 0.7);
    }
    return communities.labels();
  }

  private LabelPropagation cluster(List<EdgeShard> level, LabelPropagation labelling) {
    for (int sweep = 0; sweep < CLUSTER_SWEEPS; sweep++) {
      sweep(level, labelling, 1);
    }
    return labelling.clusters(IntList.joined(level.stream().map(labelling::favourites).toList()));
  }

  private void sweep(List<EdgeShard> level, LabelPropagation labelling, double share) {
    long key = RandomStreams.mix(seed, sweeps++);
    labelling.accept(
        IntStream.range(0, count)
            .mapToObj(
                i -> labelling.propose(level.get(i), share, RandomStreams.of(key, "labels", i)))
            .toList());
  }
}
