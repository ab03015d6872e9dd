package org.auxin.graph.prepare;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.graph.data.EdgeShard;
import org.auxin.graph.data.HaloShard;

/**
 * A shard whose nodes and halo know their communities, with the entries of {@code Ã} as weights.
 *
 * <p>{@code Ã = S^-1/2 (A + L) S^-1/2}. The diagonal L gives each node an edge to itself, as heavy
 * as its typical edge: the sum of the squared weights over the sum of the weights. S holds the row
 * sums of {@code A + L}. So the weights' unit is no matter, and without weights L is the identity.
 *
 * @param places each own node's {@link #place}
 * @param selfWeights the diagonal of {@code Ã}
 */
record AssignedShard(HaloShard shard, int[] places, int[] haloPlaces, float[] selfWeights)
    implements Serializable {
  private static final int DISTANCE_BITS = 7;

  /**
   * A node's community and its distance from the training nodes, as one number: 2 * 128 + 3 for
   * community 2 at a distance of 3.
   */
  static int place(int community, int distance) {
    return community << DISTANCE_BITS | distance;
  }

  static int community(int place) {
    return place >>> DISTANCE_BITS;
  }

  /** Sorts nodes by distance and then by number, which any two communities agree on. */
  static long rank(int place, int node) {
    return EdgeShard.pair(place & ((1 << DISTANCE_BITS) - 1), node);
  }

  /** The diagonals of S and L for a shard's nodes. */
  record Strengths(float[] totals, float[] loops) implements Serializable {
    static Strengths of(EdgeShard edges, int[] hubs, double[] hubSums) {
      Strengths strengths = new Strengths(new float[edges.count()], new float[edges.count()]);
      for (int row = 0; row < edges.count(); row++) {
        double sum = 0;
        double squares = 0;
        for (int edge = edges.start(row); edge < edges.start(row + 1); edge++) {
          sum += edges.weight(edge);
          squares += (double) edges.weight(edge) * edges.weight(edge);
        }
        int hub = Arrays.binarySearch(hubs, edges.first() + row);
        if (hub >= 0) {
          sum = hubSums[2 * hub];
          squares = hubSums[2 * hub + 1];
        }
        double loop = sum > 0 ? squares / sum : 1;
        strengths.loops[row] = (float) loop;
        strengths.totals[row] = (float) Math.min(Float.MAX_VALUE, sum + loop);
      }
      return strengths;
    }

    int[] totalBits() {
      int[] bits = new int[totals.length];
      Arrays.setAll(bits, row -> Float.floatToRawIntBits(totals[row]));
      return bits;
    }

    /** The shard with the entries of {@code Ã}, given the {@link #totalBits} of its halo. */
    AssignedShard normalised(HaloShard shard, int[] haloBits) {
      EdgeShard edges = shard.edges();
      float[] weights = new float[edges.entries()];
      float[] self = new float[edges.count()];
      for (int row = 0; row < self.length; row++) {
        double own = totals[row];
        self[row] = (float) (loops[row] / own);
        for (int edge = edges.start(row); edge < edges.start(row + 1); edge++) {
          double other = Float.intBitsToFloat(haloBits[edges.neighbour(edge)]);
          weights[edge] = (float) (edges.weight(edge) / Math.sqrt(own * other));
        }
      }
      return new AssignedShard(shard.weighted(weights), new int[0], new int[0], self);
    }
  }

  AssignedShard withPlaces(int[] own) {
    return new AssignedShard(shard, own, haloPlaces, selfWeights);
  }

  AssignedShard withHaloPlaces(int[] halo) {
    return new AssignedShard(shard, places, halo, selfWeights);
  }

  /** The place of an edge's far end. */
  int placeAcross(int edge) {
    return haloPlaces[shard.edges().neighbour(edge)];
  }

  /** The shard's nodes in each community, and last its ends of edges between communities. */
  long[] census(int communities, Hubs hubs) {
    long[] counts = new long[communities + 1];
    EdgeShard edges = shard.edges();
    for (int row = 0; row < places.length; row++) {
      int home = community(places[row]);
      counts[home]++;
      boolean isHub = hubs.has(edges.first() + row);
      for (int edge = edges.start(row); edge < edges.start(row + 1); edge++) {
        if (community(placeAcross(edge)) != home) {
          counts[communities] += !isHub && hubs.has(shard.neighbour(edge)) ? 2 : 1;
        }
      }
    }
    return counts;
  }
}
