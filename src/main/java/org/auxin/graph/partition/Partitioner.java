package org.auxin.graph.partition;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.FeatureBatch;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Program;
import org.auxin.rounds.Runner;

/**
 * Finds balanced communities on many levels. The shards cluster their nodes by label propagation
 * and contract the clusters until the graph is small; the driver cuts that small graph; the shards
 * then move single nodes to shorten the cut. The driver holds a few ints for each node, and never
 * more than a bounded number of edges.
 */
public final class Partitioner {
  /** The largest community holds at most this multiple of the mean, as in METIS. */
  public static final double BALANCE = 1.03;

  /** The edge ends that the driver accepts. */
  private static final int SMALL_GRAPH = 100_000;

  private static final int MIN_EDGES_KEPT = 8;
  private static final int CLUSTERS_PER_COMMUNITY = 64;
  private static final int CLUSTER_SWEEPS = 3;
  private static final int REFINING_SWEEPS = 6;
  private static final String COARSE = "coarse";

  private final Runner<EdgeShard> runner;
  private final long seed;
  private int sweeps;

  private Partitioner(Runner<EdgeShard> runner, long seed) {
    this.runner = runner;
    this.seed = seed;
  }

  /** The community of each node. The same shards and seed give the same answer. */
  public static int[] communities(Runner<EdgeShard> runner, int[] degrees, int count, long seed) {
    return count == 1 ? new int[degrees.length] : new Partitioner(runner, seed).cut(degrees, count);
  }

  private int[] cut(int[] degrees, int count) {
    int nodes = degrees.length;
    int[] ones = new int[nodes];
    Arrays.fill(ones, 1);
    int[] weights = ones;
    int[] coarseOf = IntStream.range(0, nodes).toArray();
    int largestCluster = Math.max(1, nodes / count / CLUSTERS_PER_COMMUNITY);
    long size = nodes + Arrays.stream(degrees).asLongStream().sum();
    for (int before = Integer.MAX_VALUE; size > SMALL_GRAPH && weights.length < 0.8 * before; ) {
      before = weights.length;
      LabelPropagation clusters = cluster(LabelPropagation.singletons(weights, largestCluster));
      size = clusters.labelCount() + contract(clusters.labels(), clusters.labelCount());
      weights = clusters.loads();
      coarseOf = Arrays.stream(coarseOf).map(node -> clusters.labels()[node]).toArray();
    }
    int kept = size > SMALL_GRAPH ? Math.max(MIN_EDGES_KEPT, SMALL_GRAPH / weights.length) : nodes;
    int capacity = (int) Math.max(Math.ceil((double) nodes / count), BALANCE * nodes / count);
    int[] parts =
        Bisection.parts(
            gather(kept), weights, count, capacity, RandomStreams.of(seed, "bisection"));
    int[] start = Arrays.stream(coarseOf).map(node -> parts[node]).toArray();
    LabelPropagation communities = new LabelPropagation(start, ones, count, capacity);
    for (int sweep = 0; sweep < REFINING_SWEEPS; sweep++) {
      sweep(communities, 0.7);
    }
    return communities.labels();
  }

  private LabelPropagation cluster(LabelPropagation labelling) {
    for (int sweep = 0; sweep < CLUSTER_SWEEPS; sweep++) {
      sweep(labelling, 1);
    }
    List<int[]> favourites = ask((shard, partition) -> labelling.favourites(shard));
    return labelling.clusters(favourites.stream().flatMapToInt(Arrays::stream).toArray());
  }

  private void sweep(LabelPropagation labelling, double share) {
    // The runner may keep the program for a replay, so it must not see the labels change.
    LabelPropagation before = labelling.copy();
    long key = RandomStreams.mix(seed, sweeps++);
    labelling.accept(
        ask(
            (shard, partition) ->
                before.propose(shard, share, RandomStreams.of(key, "labels", partition))));
  }

  /** Something that each shard works out about the current level. */
  private interface Query extends Serializable {
    int[] answer(EdgeShard shard, int partition);
  }

  private List<int[]> ask(Query question) {
    Program<EdgeShard> program =
        Program.of(
            (context, data, state) ->
                context.report(
                    new Bundle()
                        .put("answer", question.answer(level(data, state), context.partition()))));
    return runner.run(program, 1).stream().map(report -> report.ints("answer")).toList();
  }

  /** Replaces the current level by the graph of its clusters, and counts that graph's edge ends. */
  private long contract(int[] clusterOf, int clusters) {
    Program<EdgeShard> program =
        Program.of(
            (context, data, state) -> {
              int shards = context.partitions();
              if (context.superstep() == 0) {
                Contraction.featureBatches(level(data, state), clusterOf, clusters, shards)
                    .forEach((to, featureBatch) -> context.send(to, pack(featureBatch)));
                state.remove(COARSE);
                return;
              }
              EdgeShard coarse =
                  Contraction.merge(
                      context.inbox().stream().map(message -> unpack(message.body())).toList(),
                      EdgeShard.firstOf(context.partition(), shards, clusters),
                      EdgeShard.firstOf(context.partition() + 1, shards, clusters),
                      clusters);
              state.put(COARSE, coarse.toBundle());
              context.report(new Bundle().putCount("entries", coarse.entries()));
            });
    return runner.run(program, 2).stream().mapToLong(report -> report.count("entries")).sum();
  }

  /** Brings the current level to the driver, and takes the shards back to the finest. */
  private EdgeShard gather(int edgesKept) {
    Program<EdgeShard> program =
        Program.of(
            (context, data, state) -> {
              context.report(Contraction.heaviest(level(data, state), edgesKept).toBundle());
              state.remove(COARSE);
            });
    return Contraction.join(runner.run(program, 1).stream().map(EdgeShard::of).toList());
  }

  private static EdgeShard level(EdgeShard finest, Bundle state) {
    return state.has(COARSE) ? EdgeShard.of(state.part(COARSE)) : finest;
  }

  private static Bundle pack(FeatureBatch featureBatch) {
    return new EdgeShard(0, featureBatch.features()).toBundle().put("nodes", featureBatch.nodes());
  }

  private static FeatureBatch unpack(Bundle bundle) {
    return new FeatureBatch(bundle.ints("nodes"), EdgeShard.of(bundle).edges());
  }
}
