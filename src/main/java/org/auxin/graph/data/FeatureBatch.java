package org.auxin.graph.data;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** The feature rows of some nodes, on their way to a shard or a community. */
public record FeatureBatch(int[] nodes, CsrMatrix features) implements Serializable {
  /** Collects rows for several addressees. */
  public static final class Router {
    private final Map<Integer, IntList> nodes = new TreeMap<>();
    private final Map<Integer, CsrMatrix.Builder> features = new TreeMap<>();

    /** Names a node, whose row the caller then adds to the builder. */
    public CsrMatrix.Builder to(int addressee, int node) {
      nodes.computeIfAbsent(addressee, unused -> new IntList()).add(node);
      return features.computeIfAbsent(addressee, unused -> new CsrMatrix.Builder());
    }

    public long entries() {
      return features.values().stream().mapToLong(CsrMatrix.Builder::entries).sum();
    }

    public Map<Integer, FeatureBatch> featureBatches() {
      Map<Integer, FeatureBatch> featureBatches = new TreeMap<>();
      features.forEach(
          (to, rows) ->
              featureBatches.put(
                  to,
                  new FeatureBatch(Objects.requireNonNull(nodes.get(to)).toArray(), rows.build())));
      return featureBatches;
    }
  }

  /** Sends each row to its node's community and to the communities of the node's neighbours. */
  public Map<Integer, FeatureBatch> forward(EdgeShard shard, NodeTable nodeTable, int communities) {
    Router router = new Router();
    int[] lastSent = new int[communities];
    Arrays.fill(lastSent, -1);
    for (int i = 0; i < nodes.length; i++) {
      int row = nodes[i] - shard.first();
      for (int edge = shard.start(row); edge <= shard.start(row + 1); edge++) {
        int reader = edge < shard.start(row + 1) ? shard.neighbour(edge) : nodes[i];
        int to = nodeTable.communities()[reader];
        if (lastSent[to] != i) {
          lastSent[to] = i;
          router.to(to, nodes[i]).addRow(features, i);
        }
      }
    }
    return router.featureBatches();
  }

  /** Sends each node's neighbours, as the columns of a row, to the node's community. */
  public static Map<Integer, FeatureBatch> ofEdges(EdgeShard shard, NodeTable nodeTable) {
    Router router = new Router();
    for (int row = 0; row < shard.count(); row++) {
      int node = shard.first() + row;
      router.to(nodeTable.communities()[node], node).addRow(shard.edges(), row);
    }
    return router.featureBatches();
  }
}
