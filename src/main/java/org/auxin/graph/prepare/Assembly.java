package org.auxin.graph.prepare;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.NodeEncoding;
import org.auxin.graph.data.NodeRanges;
import org.auxin.graph.data.Parts;
import org.auxin.math.IntList;

/** Sends every node, with its edges and features, to its community. There is one for each shard. */
public final class Assembly {
  private final LinkedGraph graph;
  private final Parts<NodeTargets> targets;
  private final Parts<AssignedShard> placed;
  private final Hubs hubs;

  /**
   * The quality of the communities.
   *
   * @param cut the edges between communities
   * @param balance the largest community's nodes over the mean
   */
  public record Quality(long cut, double balance) {}

  /**
   * Tells each shard where its nodes and their neighbours go.
   *
   * @param communities each node's
   * @param hiddenLayers how far from the training nodes distances matter; 0 for prediction
   */
  public Assembly(
      LinkedGraph graph, Parts<int[]> communities, Parts<NodeTargets> targets, int hiddenLayers) {
    this.graph = graph;
    this.targets = targets;
    int[] hubNodes = graph.hubs();
    double[] hubSums = graph.hubSums();
    NodeRanges ranges = graph.nodes().ranges();
    Parts<int[]> places =
        communities
            .zip(distances(hiddenLayers), (shard, homes, distances) -> places(homes, distances))
            .cached();
    List<int[]> hubPlaces =
        hubNodes.length == 0
            ? List.of()
            : places.collect(
                (shard, own) ->
                    Arrays.stream(hubNodes)
                        .filter(hub -> ranges.owner(hub) == shard)
                        .map(hub -> own[hub - ranges.first(shard)])
                        .toArray());
    hubs = new Hubs(hubNodes, IntList.joined(hubPlaces));
    Parts<int[]> totals =
        graph
            .shards()
            .map(
                (shard, own) ->
                    AssignedShard.Strengths.of(own.edges(), hubNodes, hubSums).totalBits());
    placed =
        graph
            .shards()
            .zip(
                graph.halo().fetch(totals),
                (shard, own, halo) ->
                    AssignedShard.Strengths.of(own.edges(), hubNodes, hubSums)
                        .normalised(own, halo))
            .zip(places, (shard, own, found) -> own.withPlaces(found))
            .zip(graph.halo().fetch(places), (shard, own, found) -> own.withHaloPlaces(found));
  }

  /** For a graph whose nodes are only to be predicted. */
  public static Assembly unlabelled(LinkedGraph graph, Parts<int[]> communities) {
    Parts<NodeTargets> none =
        graph.nodes().rows().map((shard, own) -> NodeTargets.of(own, NodeTargets.Task.NONE));
    return new Assembly(graph, communities, none, 0);
  }

  public Quality quality() {
    int count = placed.count();
    if (count == 1) {
      return new Quality(0, 1);
    }
    Hubs known = hubs;
    long[] sums = new long[count + 1];
    for (long[] census : placed.collect((shard, own) -> own.census(count, known))) {
      Arrays.setAll(sums, i -> sums[i] + census[i]);
    }
    double largest = (double) Arrays.stream(sums, 0, count).max().orElseThrow();
    return new Quality(sums[count] / 2, largest * count / graph.nodes().ranges().nodes());
  }

  /**
   * The communities.
   *
   * @param keepsOwn whether a network with weights for a node's own row will run on them
   */
  public Parts<Community> communities(
      NodeEncoding encoding, boolean keepsOwn, float[] classWeights) {
    boolean structural = encoding.isStructural();
    int width = structural ? StructureFeatures.SEED_WIDTH : encoding.inputs();
    NodeRanges ranges = graph.nodes().ranges();
    Hubs known = hubs;
    Parts<CommunityMessage.Content> contents =
        graph
            .nodes()
            .rows()
            .zip(
                targets,
                (shard, rows, own) ->
                    new CommunityMessage.Content(
                        structural
                            ? StructureFeatures.seeds(rows)
                            : encoding.apply(rows.features()),
                        own.targets()));
    Parts<Community> communities =
        placed
            .zip(
                contents,
                (shard, own, content) ->
                    CommunityMessage.of(own, content, width, known, ranges.shards()))
            .send(ranges.shards(), (shard, messages) -> messages)
            .map(
                (community, arrived) ->
                    new CommunityBuilder(community, List.copyOf(arrived.values()), known, ranges)
                        .build(width, keepsOwn || structural, classWeights));
    return structural ? StructureFeatures.added(communities.cached(), keepsOwn) : communities;
  }

  /**
   * Hops to the nearest training node. A hub cannot ask all its neighbours, so it counts as being
   * next to one, which at worst gives coordinates to nodes that need none.
   */
  private Parts<int[]> distances(int hops) {
    int[] hubNodes = graph.hubs();
    NodeRanges ranges = graph.nodes().ranges();
    Parts<int[]> distances =
        targets.map(
            (shard, own) -> {
              int[] start = new int[ranges.size(shard)];
              for (int row = 0; row < start.length; row++) {
                boolean isHub = Arrays.binarySearch(hubNodes, ranges.first(shard) + row) >= 0;
                start[row] = own.trains().get(row) ? 0 : isHub ? 1 : Community.FAR;
              }
              return start;
            });
    for (int hop = 0; hop < hops; hop++) {
      Parts<int[]> before = distances.cached();
      distances =
          graph
              .shards()
              .zip(graph.halo().fetch(before), (shard, own, halo) -> nearest(own.edges(), halo))
              .zip(before, (shard, near, own) -> nearer(own, near));
    }
    return distances;
  }

  private static int[] nearest(EdgeShard edges, int[] haloDistances) {
    int[] nearest = new int[edges.count()];
    Arrays.fill(nearest, Community.FAR);
    for (int row = 0; row < nearest.length; row++) {
      for (int edge = edges.start(row); edge < edges.start(row + 1); edge++) {
        nearest[row] = Math.min(nearest[row], haloDistances[edges.neighbour(edge)]);
      }
    }
    return nearest;
  }

  private static int[] nearer(int[] own, int[] nearestNeighbour) {
    return IntStream.range(0, own.length)
        .map(row -> Math.min(own[row], nearestNeighbour[row] + 1))
        .toArray();
  }

  private static int[] places(int[] communities, int[] distances) {
    return IntStream.range(0, communities.length)
        .map(row -> AssignedShard.place(communities[row], distances[row]))
        .toArray();
  }
}
