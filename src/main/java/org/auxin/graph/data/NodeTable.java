package org.auxin.graph.data;

import java.io.Serializable;
import java.util.Arrays;

/**
 * The few numbers about each node that every task may look up while communities are assembled.
 *
 * @param degrees neighbours, the node itself not counted
 * @param distances hops to the nearest training node, up to {@link #FAR}
 * @param labels the class of a training or validation node, and -1 for every other node
 */
public record NodeTable(int[] communities, int[] degrees, int[] distances, int[] labels)
    implements Serializable {
  /** Further than any network reaches. */
  public static final int FAR = 64;

  /** For prediction, where no node has a label. */
  public static NodeTable unlabelled(int[] communities, int[] degrees) {
    int[] distances = new int[degrees.length];
    int[] labels = new int[degrees.length];
    Arrays.fill(distances, FAR);
    Arrays.fill(labels, -1);
    return new NodeTable(communities, degrees, distances, labels);
  }

  /** The entry of {@code (D+I)^-1/2 (A+I) (D+I)^-1/2} for an edge, or for a node and itself. */
  float weight(int node, int other) {
    return (float) (1 / Math.sqrt((degrees[node] + 1.0) * (degrees[other] + 1.0)));
  }

  /** Sorts nodes by distance and then by number, which any two communities agree on. */
  long rank(int node) {
    return EdgeShard.pair(distances[node], node);
  }
}
