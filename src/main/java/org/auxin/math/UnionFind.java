package org.auxin.math;

import java.util.Arrays;

/** Disjoint sets of ids. The root of a set is its least id. */
public final class UnionFind {
  private long[] ids = new long[64];
  private int[] parents = new int[64];
  private int size;

  /** Receives an id and a lower one of its set. */
  public interface Links {
    void add(long id, long lower);
  }

  /** Links every id to the least of its set. */
  public void links(Links links) {
    for (int node = 0; node < size; node++) {
      if (root(node) != node) {
        links.add(ids[node], ids[root(node)]);
      }
    }
  }

  /** Adds a set of one id, and returns its node. */
  public int add(long id) {
    if (size == ids.length) {
      ids = Arrays.copyOf(ids, 2 * size);
      parents = Arrays.copyOf(parents, 2 * size);
    }
    ids[size] = id;
    parents[size] = size;
    return size++;
  }

  public int size() {
    return size;
  }

  public long id(int node) {
    return ids[node];
  }

  public int root(int node) {
    int at = node;
    while (parents[at] != at) {
      parents[at] = parents[parents[at]];
      at = parents[at];
    }
    return at;
  }

  public void union(int one, int other) {
    int first = root(one);
    int second = root(other);
    if (ids[first] < ids[second]) {
      parents[second] = first;
    } else {
      parents[first] = second;
    }
  }
}
