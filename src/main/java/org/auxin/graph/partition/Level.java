package org.auxin.graph.partition;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.auxin.graph.data.EdgeEnds;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.HaloShard;
import org.auxin.graph.data.Lookup;
import org.auxin.graph.data.NodeRanges;
import org.auxin.graph.data.Parts;
import org.auxin.math.IntList;
import org.auxin.math.RandomStreams;
import org.auxin.math.SparseMatrix;

/**
 * One level of a graph that stays in its shards while it is coarsened. A task holds values only for
 * the nodes that it owns and for their neighbours. An edge of weight 0 does not count.
 *
 * @param weights how many nodes of the finest level each node stands for
 */
record Level(Parts<HaloShard> graph, Parts<int[]> weights, NodeRanges ranges, Lookup halo) {
  private static final int SWEEPS = 3;

  /** A coarser level, with the node there of each node here. */
  record Coarsened(Level coarser, Parts<int[]> clusters) {}

  /** A shard's nodes with their labels, of which {@code distinct} ascend and have these sums. */
  private record Labelled(int[] labels, int[] weights, int[] distinct, int[] sums)
      implements Serializable {}

  /** The weight that a shard gives to some labels, which ascend. */
  private record Claim(int[] labels, int[] sums) implements Serializable {}

  /**
   * The clusters that a shard's labels make.
   *
   * @param starts by claimant, where its weight begins for each of its labels, on a scale on which
   *     cluster c takes the stretch from {@code c * capacity}
   */
  private record Grants(int clusters, Map<Integer, long[]> starts) implements Serializable {}

  /** A shard's clusters and the weights of its nodes. */
  private record Members(int[] clusters, int[] weights) implements Serializable {}

  /** A shard of the coarser level. */
  private record Contracted(HaloShard graph, int[] weights) implements Serializable {}

  /** Clusters the nodes by label propagation, cuts clusters beyond a weight, and contracts them. */
  Coarsened coarsened(int capacity, long seed) {
    NodeRanges fine = ranges;
    int count = fine.shards();
    Parts<Labelled> labelled =
        labels(seed).zip(weights, (shard, labels, own) -> labelled(labels, own)).cached();
    Parts<Grants> grants =
        labelled
            .send(count, (shard, own) -> claims(own, fine))
            .map((shard, claims) -> grants(claims, fine.first(shard), fine.size(shard), capacity))
            .cached();
    NodeRanges coarse = NodeRanges.ofSizes(grants.collect((shard, own) -> own.clusters));
    Parts<int[]> clusters =
        labelled
            .zip(
                grants.send(count, (shard, own) -> own.starts),
                (shard, own, starts) -> clusters(own, starts, coarse, capacity))
            .cached();
    Parts<Members> members = clusters.zip(weights, (shard, own, loads) -> new Members(own, loads));
    Parts<Contracted> contracted =
        graph
            .zip(halo.fetch(clusters), (shard, own, far) -> new HaloShard(own.edges(), far))
            .zip(members, (shard, edges, own) -> coarseEdges(edges, own, coarse))
            .send(count, (shard, messages) -> messages)
            .map(
                (shard, ends) ->
                    contracted(
                        EdgeEnds.toShard(
                            ends.values(), coarse.first(shard), coarse.size(shard), true)))
            .cached();
    Parts<HaloShard> next = contracted.map((shard, own) -> own.graph);
    Lookup nextHalo = new Lookup(next.map((shard, own) -> own.halo()), coarse);
    return new Coarsened(
        new Level(next, contracted.map((shard, own) -> own.weights), coarse, nextHalo), clusters);
  }

  /** All nodes move at once. Ties go by one random order of the labels, so clusters form fast. */
  private Parts<int[]> labels(long seed) {
    Parts<int[]> labels =
        graph.map(
            (shard, own) -> {
              int first = own.edges().first();
              int[] nodes = IntStream.range(first, first + own.edges().count()).toArray();
              return vote(own, nodes, seed);
            });
    for (int sweep = 1; sweep < SWEEPS; sweep++) {
      Parts<int[]> before = labels.cached();
      labels =
          graph
              .zip(halo.fetch(before), (shard, own, far) -> new HaloShard(own.edges(), far))
              .zip(before, (shard, own, old) -> vote(own, old, seed));
    }
    return labels;
  }

  /**
   * Gives each node the heaviest label around it, with its own counting as its heaviest edge. Nodes
   * without edges share a label, or the graph would stop shrinking.
   *
   * @param shard with labels in place of its halo's nodes
   */
  private static int[] vote(HaloShard shard, int[] own, long seed) {
    EdgeShard edges = shard.edges();
    int[] next = new int[own.length];
    long[] votes = new long[Arrays.stream(edges.degrees()).max().orElse(0) + 1];
    int lonely = -1;
    for (int row = 0; row < own.length; row++) {
      int count = 0;
      float heaviest = 0;
      for (int edge = edges.start(row); edge < edges.start(row + 1); edge++) {
        votes[count++] =
            EdgeShard.pair(shard.neighbour(edge), Float.floatToRawIntBits(edges.weight(edge)));
        heaviest = Math.max(heaviest, edges.weight(edge));
      }
      votes[count++] = EdgeShard.pair(own[row], Float.floatToRawIntBits(heaviest));
      lonely = heaviest == 0 && lonely < 0 ? own[row] : lonely;
      next[row] = heaviest == 0 ? lonely : winner(votes, count, seed);
    }
    return next;
  }

  private static int winner(long[] votes, int count, long seed) {
    Arrays.sort(votes, 0, count);
    int best = -1;
    float most = -1;
    float sum = 0;
    for (int at = 0; at < count; at++) {
      int label = (int) (votes[at] >> 32);
      sum += Float.intBitsToFloat((int) votes[at]);
      if (at + 1 == count || votes[at + 1] >> 32 != label) {
        if (sum > most
            || (sum == most && RandomStreams.mix(seed, label) < RandomStreams.mix(seed, best))) {
          best = label;
          most = sum;
        }
        sum = 0;
      }
    }
    return best;
  }

  private static Labelled labelled(int[] labels, int[] weights) {
    int[] distinct = IntList.distinct(labels);
    int[] sums = new int[distinct.length];
    for (int row = 0; row < labels.length; row++) {
      sums[Arrays.binarySearch(distinct, labels[row])] += weights[row];
    }
    return new Labelled(labels, weights, distinct, sums);
  }

  /** A label is a node's number, and belongs to that node's shard. */
  private static Map<Integer, Claim> claims(Labelled own, NodeRanges ranges) {
    Map<Integer, Claim> claims = new TreeMap<>();
    ranges
        .split(own.distinct)
        .forEach(
            (owner, labels) -> {
              int from = Arrays.binarySearch(own.distinct, labels[0]);
              claims.put(
                  owner,
                  new Claim(labels, Arrays.copyOfRange(own.sums, from, from + labels.length)));
            });
    return claims;
  }

  private static Grants grants(
      SortedMap<Integer, Claim> claims, int first, int labels, int capacity) {
    long[] next = new long[labels];
    for (Claim claim : claims.values()) {
      for (int i = 0; i < claim.labels.length; i++) {
        next[claim.labels[i] - first] += claim.sums[i];
      }
    }
    long clusters = 0;
    for (int label = 0; label < labels; label++) {
      long needed = (next[label] + capacity - 1) / capacity;
      next[label] = clusters * capacity;
      clusters += needed;
    }
    Map<Integer, long[]> starts = new TreeMap<>();
    claims.forEach(
        (claimant, claim) -> {
          long[] own = new long[claim.labels.length];
          for (int i = 0; i < own.length; i++) {
            own[i] = next[claim.labels[i] - first];
            next[claim.labels[i] - first] += claim.sums[i];
          }
          starts.put(claimant, own);
        });
    return new Grants((int) clusters, starts);
  }

  private static int[] clusters(
      Labelled own, SortedMap<Integer, long[]> starts, NodeRanges coarse, int capacity) {
    long[] next = new long[own.distinct.length];
    int at = 0;
    for (Map.Entry<Integer, long[]> granted : starts.entrySet()) {
      for (long start : granted.getValue()) {
        next[at++] = (long) coarse.first(granted.getKey()) * capacity + start;
      }
    }
    int[] clusters = new int[own.labels.length];
    for (int row = 0; row < clusters.length; row++) {
      int place = Arrays.binarySearch(own.distinct, own.labels[row]);
      clusters[row] = (int) (next[place] / capacity);
      next[place] += own.weights[row];
    }
    return clusters;
  }

  /**
   * Adds up a shard's edges between clusters, given the clusters in place of its halo's nodes. An
   * edge from a cluster to itself carries the cluster's weight.
   */
  private static Map<Integer, EdgeEnds> coarseEdges(
      HaloShard shard, Members members, NodeRanges coarse) {
    EdgeShard edges = shard.edges();
    int[] distinct = IntList.distinct(members.clusters);
    EdgeEnds.Router local = new EdgeEnds.Router(NodeRanges.ofSizes(List.of(distinct.length)));
    for (int row = 0; row < edges.count(); row++) {
      int cluster = members.clusters[row];
      int place = Arrays.binarySearch(distinct, cluster);
      local.add(place, cluster, members.weights[row]);
      for (int edge = edges.start(row); edge < edges.start(row + 1); edge++) {
        if (edges.weight(edge) > 0 && shard.neighbour(edge) != cluster) {
          local.add(place, shard.neighbour(edge), edges.weight(edge));
        }
      }
    }
    EdgeShard sums = EdgeEnds.toShard(local.messages().values(), 0, distinct.length, true);
    EdgeEnds.Router router = new EdgeEnds.Router(coarse);
    for (int place = 0; place < distinct.length; place++) {
      for (int edge = sums.start(place); edge < sums.start(place + 1); edge++) {
        router.add(distinct[place], sums.neighbour(edge), sums.weight(edge));
      }
    }
    return router.messages();
  }

  /** A cluster that a heavy node's stretch passed over is empty, and counts as one node. */
  private static Contracted contracted(EdgeShard shard) {
    int[] weights = new int[shard.count()];
    Arrays.fill(weights, 1);
    SparseMatrix rows = new SparseMatrix();
    for (int row = 0; row < weights.length; row++) {
      for (int edge = shard.start(row); edge < shard.start(row + 1); edge++) {
        if (shard.neighbour(edge) == shard.first() + row) {
          weights[row] = (int) shard.weight(edge);
        } else {
          rows.add(shard.neighbour(edge), shard.weight(edge));
        }
      }
      rows.endRow();
    }
    return new Contracted(HaloShard.of(new EdgeShard(shard.first(), rows.build())), weights);
  }
}
