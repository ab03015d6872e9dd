package org.auxin.graph.data;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.SparseMatrix;

/**
 * The edges of a range of nodes, before there are communities. Nodes are numbered from 0 over the
 * whole graph, and every edge is listed at both of its ends. A shard may hold all the nodes.
 *
 * @param first the number of the node in row 0
 * @param edges a row for each node, with its neighbours as ascending columns and weights as values
 */
public record EdgeShard(int first, SparseMatrix edges) implements Serializable {
  /** The first node of a shard, when the nodes are cut into equal ranges. */
  public static int firstOf(int shard, int shards, int nodes) {
    return (int) (((long) shard * nodes + shards - 1) / shards);
  }

  public static int owner(int node, int shards, int nodes) {
    return (int) ((long) node * shards / nodes);
  }

  /** An edge as one sortable number: that from 2 to 5 is 0x2_0000_0005. */
  public static long pair(int from, int to) {
    return (long) from << 32 | to;
  }

  /** Builds a shard from {@link #pair}s, which it sorts. Repeats and self edges are dropped. */
  public static EdgeShard of(int first, int end, long[] pairs) {
    Arrays.sort(pairs);
    SparseMatrix edges = new SparseMatrix();
    int at = 0;
    for (int node = first; node < end; node++) {
      for (; at < pairs.length && pairs[at] >> 32 == node; at++) {
        if ((int) pairs[at] != node && (at == 0 || pairs[at] != pairs[at - 1])) {
          edges.add((int) pairs[at], 1);
        }
      }
      edges.endRow();
    }
    return new EdgeShard(first, edges.build());
  }

  public int count() {
    return edges.rows();
  }

  /** Where a row's edges begin, and those of the row before it end. */
  public int start(int row) {
    return edges.starts()[row];
  }

  public int neighbour(int edge) {
    return edges.columns()[edge];
  }

  public float weight(int edge) {
    return edges.values()[edge];
  }

  public int entries() {
    return start(count());
  }

  public int[] degrees() {
    return IntStream.range(0, count()).map(row -> start(row + 1) - start(row)).toArray();
  }

  /** Cuts a whole graph into shards of equal ranges. */
  public List<EdgeShard> split(int shards) {
    List<EdgeShard> pieces = new ArrayList<>();
    for (int shard = 0; shard < shards; shard++) {
      int from = firstOf(shard, shards, count());
      SparseMatrix rows = new SparseMatrix();
      IntStream.range(from, firstOf(shard + 1, shards, count()))
          .forEach(row -> rows.addRow(edges, row));
      pieces.add(new EdgeShard(from, rows.build()));
    }
    return pieces;
  }

  /** The number of the listed edges that join different parts. */
  public long cut(int[] parts) {
    long cut = 0;
    for (int row = 0; row < count(); row++) {
      for (int edge = start(row); edge < start(row + 1); edge++) {
        cut += parts[first + row] == parts[neighbour(edge)] ? 0 : (long) weight(edge);
      }
    }
    return cut;
  }
}
