package org.auxin.graph.data;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.auxin.math.IntList;

/**
 * Which shard owns which nodes. Nodes are numbered from 0, shard after shard.
 *
 * @param firsts each shard's first node, and last the number of all nodes
 */
public record NodeRanges(int[] firsts) implements Serializable {
  public static NodeRanges ofSizes(List<Integer> sizes) {
    int[] firsts = new int[sizes.size() + 1];
    for (int shard = 0; shard < sizes.size(); shard++) {
      firsts[shard + 1] = Math.addExact(firsts[shard], sizes.get(shard));
    }
    return new NodeRanges(firsts);
  }

  public int shards() {
    return firsts.length - 1;
  }

  public int nodes() {
    return firsts[shards()];
  }

  public int first(int shard) {
    return firsts[shard];
  }

  public int size(int shard) {
    return firsts[shard + 1] - firsts[shard];
  }

  public int owner(int node) {
    return IntList.countUpTo(firsts, node) - 1;
  }

  /** Cuts an ascending list of nodes into the piece of each shard that owns some. */
  public Map<Integer, int[]> split(int[] ascending) {
    Map<Integer, int[]> pieces = new TreeMap<>();
    for (int from = 0; from < ascending.length; ) {
      int shard = owner(ascending[from]);
      int to = IntList.countUpTo(ascending, firsts[shard + 1] - 1);
      pieces.put(shard, Arrays.copyOfRange(ascending, from, to));
      from = to;
    }
    return pieces;
  }

  /** A shard's piece of an array over the nodes of a small graph. */
  public int[] slice(int[] all, int shard) {
    return Arrays.copyOfRange(all, firsts[shard], firsts[shard + 1]);
  }
}
