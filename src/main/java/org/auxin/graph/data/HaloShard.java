package org.auxin.graph.data;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.math.IntList;
import org.auxin.math.SparseMatrix;

/**
 * A shard's edges, with the far ends numbered among themselves, so that a value for each of them
 * fits in a short array.
 *
 * @param edges its columns are places in the halo
 * @param halo every node that an edge leads to, ascending
 */
public record HaloShard(EdgeShard edges, int[] halo) implements Serializable {
  /** From a shard whose columns are the nodes' numbers in the whole graph. */
  public static HaloShard of(EdgeShard shard) {
    SparseMatrix edges = shard.edges();
    long[] order = new long[shard.entries()];
    Arrays.setAll(order, edge -> EdgeShard.pair(shard.neighbour(edge), edge));
    Arrays.sort(order);
    IntList halo = new IntList();
    int[] places = new int[order.length];
    for (int i = 0; i < order.length; i++) {
      if (i == 0 || order[i] >> 32 != order[i - 1] >> 32) {
        halo.add((int) (order[i] >> 32));
      }
      places[(int) order[i]] = halo.size() - 1;
    }
    SparseMatrix local = new SparseMatrix(edges.starts(), places, edges.values());
    return new HaloShard(new EdgeShard(shard.first(), local), halo.toArray());
  }

  /** The number, in the whole graph, of an edge's far end. */
  public int neighbour(int edge) {
    return halo[edges.neighbour(edge)];
  }

  /** The edges of positive weight, with the columns of the whole graph. */
  public EdgeShard global() {
    SparseMatrix rows = new SparseMatrix();
    for (int row = 0; row < edges.count(); row++) {
      for (int edge = edges.start(row); edge < edges.start(row + 1); edge++) {
        rows.addUnlessZero(neighbour(edge), edges.weight(edge));
      }
      rows.endRow();
    }
    return new EdgeShard(edges.first(), rows.build());
  }

  /** The same edges with other weights. */
  public HaloShard weighted(float[] weights) {
    SparseMatrix rows = new SparseMatrix(edges.edges().starts(), edges.edges().columns(), weights);
    return new HaloShard(new EdgeShard(edges.first(), rows), halo);
  }
}
