package org.auxin.graph.partition;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.FeatureBatch;
import org.auxin.math.SparseMatrix;

/** Merges each cluster into one node, and adds up the edges between clusters. */
final class Contraction {
  private Contraction() {}

  /** A shard's share of the coarse edges, as batches for the shards that own the clusters. */
  private static Map<Integer, FeatureBatch> featureBatches(
      EdgeShard shard, int[] clusterOf, int clusters, int shards) {
    long[] members = new long[shard.count()];
    Arrays.setAll(members, row -> EdgeShard.pair(clusterOf[shard.first() + row], row));
    Arrays.sort(members);
    FeatureBatch.Router router = new FeatureBatch.Router();
    LabelWeights tally = new LabelWeights(clusters);
    for (int at = 0; at < members.length; at++) {
      int cluster = (int) (members[at] >> 32);
      tally.addEdges(shard, (int) members[at], clusterOf);
      if (at + 1 == members.length || members[at + 1] >> 32 != cluster) {
        drain(tally, cluster, router.to(EdgeShard.owner(cluster, shards, clusters), cluster));
      }
    }
    return router.featureBatches();
  }

  /** The coarse shard of a range of clusters, from batches whose clusters ascend. */
  private static EdgeShard merge(
      List<FeatureBatch> featureBatches, int first, int end, int clusters) {
    int[] next = new int[featureBatches.size()];
    LabelWeights tally = new LabelWeights(clusters);
    SparseMatrix edges = new SparseMatrix();
    for (int cluster = first; cluster < end; cluster++) {
      for (int i = 0; i < next.length; i++) {
        FeatureBatch featureBatch = featureBatches.get(i);
        if (next[i] < featureBatch.nodes().length && featureBatch.nodes()[next[i]] == cluster) {
          SparseMatrix rows = featureBatch.features();
          for (int at = rows.starts()[next[i]]; at < rows.starts()[next[i] + 1]; at++) {
            tally.add(rows.columns()[at], rows.values()[at]);
          }
          next[i]++;
        }
      }
      drain(tally, cluster, edges);
    }
    return new EdgeShard(first, edges.build());
  }

  static EdgeShard whole(EdgeShard graph, LabelPropagation clusters) {
    return sharded(List.of(graph), clusters).get(0);
  }

  /** The graph of the clusters, in as many shards. */
  static List<EdgeShard> sharded(List<EdgeShard> shards, LabelPropagation clusters) {
    int count = clusters.labelCount();
    List<Map<Integer, FeatureBatch>> sent =
        shards.stream()
            .map(shard -> featureBatches(shard, clusters.labels(), count, shards.size()))
            .toList();
    return IntStream.range(0, shards.size())
        .mapToObj(
            to ->
                merge(
                    sent.stream().flatMap(batches -> Stream.ofNullable(batches.get(to))).toList(),
                    EdgeShard.firstOf(to, shards.size(), count),
                    EdgeShard.firstOf(to + 1, shards.size(), count),
                    count))
        .toList();
  }

  /** Keeps the heaviest edges of each node. */
  static EdgeShard heaviest(EdgeShard shard, int most) {
    SparseMatrix kept = new SparseMatrix();
    for (int row = 0; row < shard.count(); row++) {
      long[] edges = new long[shard.start(row + 1) - shard.start(row)];
      int from = shard.start(row);
      Arrays.setAll(edges, i -> EdgeShard.pair(-(int) shard.weight(from + i), from + i));
      Arrays.sort(edges);
      for (int i = 0; i < Math.min(most, edges.length); i++) {
        kept.add(shard.neighbour((int) edges[i]), shard.weight((int) edges[i]));
      }
      kept.endRow();
    }
    return new EdgeShard(shard.first(), kept.build());
  }

  /** Joins shards into one graph, listing at both ends an edge that only one end has kept. */
  static EdgeShard join(List<EdgeShard> shards) {
    TreeMap<Long, Float> weights = new TreeMap<>();
    int count = 0;
    for (EdgeShard shard : shards) {
      for (int row = 0; row < shard.count(); row++, count++) {
        for (int edge = shard.start(row); edge < shard.start(row + 1); edge++) {
          weights.put(EdgeShard.pair(count, shard.neighbour(edge)), shard.weight(edge));
          weights.put(EdgeShard.pair(shard.neighbour(edge), count), shard.weight(edge));
        }
      }
    }
    SparseMatrix edges = new SparseMatrix();
    for (int node = 0; node < count; node++) {
      weights
          .subMap(EdgeShard.pair(node, 0), EdgeShard.pair(node + 1, 0))
          .forEach((pair, weight) -> edges.add(pair.intValue(), weight));
      edges.endRow();
    }
    return new EdgeShard(0, edges.build());
  }

  private static void drain(LabelWeights tally, int cluster, SparseMatrix row) {
    for (int i = 0; i < tally.size(); i++) {
      if (tally.label(i) != cluster) {
        row.add(tally.label(i), tally.sum(tally.label(i)));
      }
    }
    row.endRow();
    tally.clear();
  }
}
