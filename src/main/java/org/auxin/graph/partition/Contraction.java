package org.auxin.graph.partition;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.auxin.graph.data.Parcel;
import org.auxin.graph.data.Shard;
import org.auxin.graph.data.Sparse;

/** Merges each cluster into one node, and adds up the edges between clusters. */
final class Contraction {
  private Contraction() {}

  /** A shard's share of the coarse edges, as parcels for the shards that own the clusters. */
  static Map<Integer, Parcel> parcels(Shard shard, int[] clusterOf, int clusters, int shards) {
    long[] members = new long[shard.count()];
    Arrays.setAll(members, row -> Shard.pair(clusterOf[shard.first() + row], row));
    Arrays.sort(members);
    Parcel.Post post = new Parcel.Post();
    Tally tally = new Tally(clusters);
    for (int at = 0; at < members.length; at++) {
      int cluster = (int) (members[at] >> 32);
      tally.addEdges(shard, (int) members[at], clusterOf);
      if (at + 1 == members.length || members[at + 1] >> 32 != cluster) {
        drain(tally, cluster, post.to(Shard.owner(cluster, shards, clusters), cluster));
      }
    }
    return post.parcels();
  }

  /** The coarse shard of a range of clusters, from parcels whose clusters ascend. */
  static Shard merge(List<Parcel> parcels, int first, int end, int clusters) {
    int[] next = new int[parcels.size()];
    Tally tally = new Tally(clusters);
    Sparse.Builder edges = new Sparse.Builder();
    for (int cluster = first; cluster < end; cluster++) {
      for (int i = 0; i < next.length; i++) {
        Parcel parcel = parcels.get(i);
        if (next[i] < parcel.nodes().length && parcel.nodes()[next[i]] == cluster) {
          Sparse rows = parcel.features();
          for (int at = rows.starts()[next[i]]; at < rows.starts()[next[i] + 1]; at++) {
            tally.add(rows.columns()[at], rows.values()[at]);
          }
          next[i]++;
        }
      }
      drain(tally, cluster, edges);
    }
    return new Shard(first, edges.build());
  }

  /** Contracts a graph that is held in one place. */
  static Shard whole(Shard graph, Labelling clusters) {
    int count = clusters.labelCount();
    return merge(
        List.copyOf(parcels(graph, clusters.labels(), count, 1).values()), 0, count, count);
  }

  /** Keeps the heaviest edges of each node. */
  static Shard heaviest(Shard shard, int most) {
    Sparse.Builder kept = new Sparse.Builder();
    for (int row = 0; row < shard.count(); row++) {
      long[] edges = new long[shard.start(row + 1) - shard.start(row)];
      int from = shard.start(row);
      Arrays.setAll(edges, i -> Shard.pair(-(int) shard.weight(from + i), from + i));
      Arrays.sort(edges);
      for (int i = 0; i < Math.min(most, edges.length); i++) {
        kept.add(shard.neighbour((int) edges[i]), shard.weight((int) edges[i]));
      }
      kept.endRow();
    }
    return new Shard(shard.first(), kept.build());
  }

  /** Joins shards into one graph, listing at both ends an edge that only one end has kept. */
  static Shard join(List<Shard> shards) {
    TreeMap<Long, Float> weights = new TreeMap<>();
    int count = 0;
    for (Shard shard : shards) {
      for (int row = 0; row < shard.count(); row++, count++) {
        for (int edge = shard.start(row); edge < shard.start(row + 1); edge++) {
          weights.put(Shard.pair(count, shard.neighbour(edge)), shard.weight(edge));
          weights.put(Shard.pair(shard.neighbour(edge), count), shard.weight(edge));
        }
      }
    }
    Sparse.Builder edges = new Sparse.Builder();
    for (int node = 0; node < count; node++) {
      weights
          .subMap(Shard.pair(node, 0), Shard.pair(node + 1, 0))
          .forEach((pair, weight) -> edges.add(pair.intValue(), weight));
      edges.endRow();
    }
    return new Shard(0, edges.build());
  }

  private static void drain(Tally tally, int cluster, Sparse.Builder row) {
    for (int i = 0; i < tally.size(); i++) {
      if (tally.label(i) != cluster) {
        row.add(tally.label(i), tally.sum(tally.label(i)));
      }
    }
    row.endRow();
    tally.clear();
  }
}
