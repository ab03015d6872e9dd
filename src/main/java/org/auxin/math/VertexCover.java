package org.auxin.math;

import java.util.Arrays;

/**
 * A small set of vertices that has an end of every edge. It takes the neighbour of any vertex that
 * has one edge left, which some least cover does too (Karp and Sipser, 1981), and otherwise the
 * vertex that had the most edges.
 */
public final class VertexCover {
  private final int[] starts;
  private final int[] neighbours;
  private final int[] degrees;
  private final boolean[] taken;
  private final IntList leaves = new IntList();

  private VertexCover(int vertices, int[] ends) {
    degrees = new int[vertices];
    for (int end : ends) {
      degrees[end]++;
    }
    starts = new int[vertices + 1];
    for (int vertex = 0; vertex < vertices; vertex++) {
      starts[vertex + 1] = starts[vertex] + degrees[vertex];
    }
    int[] next = starts.clone();
    neighbours = new int[ends.length];
    for (int at = 0; at < ends.length; at++) {
      neighbours[next[ends[at]]++] = ends[at ^ 1];
    }
    taken = new boolean[vertices];
  }

  /**
   * Whether each vertex is in the cover.
   *
   * @param ends the two vertices of each edge in turn; no edge comes twice
   */
  public static boolean[] of(int vertices, int[] ends) {
    VertexCover cover = new VertexCover(vertices, ends);
    long[] order = new long[vertices];
    for (int vertex = 0; vertex < vertices; vertex++) {
      order[vertex] = (long) -cover.degrees[vertex] << 32 | vertex;
      if (cover.degrees[vertex] == 1) {
        cover.leaves.add(vertex);
      }
    }
    Arrays.sort(order);
    for (int leaf = 0, next = 0; next < vertices; next++) {
      for (; leaf < cover.leaves.size(); leaf++) {
        cover.takeNeighbour(cover.leaves.get(leaf));
      }
      cover.take((int) order[next]);
    }
    return cover.taken;
  }

  private void takeNeighbour(int leaf) {
    for (int at = starts[leaf]; degrees[leaf] > 0; at++) {
      take(neighbours[at]);
    }
  }

  /** Takes a vertex if it has edges left. */
  private void take(int vertex) {
    if (degrees[vertex] > 0) {
      taken[vertex] = true;
      degrees[vertex] = 0;
      for (int at = starts[vertex]; at < starts[vertex + 1]; at++) {
        if (degrees[neighbours[at]] > 0 && --degrees[neighbours[at]] == 1) {
          leaves.add(neighbours[at]);
        }
      }
    }
  }
}
