package org.auxin.graph.data;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collection;
import java.util.Map;
import java.util.TreeMap;
import org.auxin.math.IntList;
import org.auxin.math.SparseMatrix;

/** Edges, each listed at one of its ends, on their way to the shard that owns that end. */
public record EdgeEnds(int[] nodes, int[] neighbours, int[] weightBits) implements Serializable {
  /** Collects edge ends for their owners. */
  public static final class Router {
    private final NodeRanges ranges;
    private final IntList[] lists;

    public Router(NodeRanges ranges) {
      this.ranges = ranges;
      lists = new IntList[3 * ranges.shards()];
      Arrays.setAll(lists, unused -> new IntList());
    }

    public void add(int node, int neighbour, float weight) {
      int at = 3 * ranges.owner(node);
      lists[at].add(node);
      lists[at + 1].add(neighbour);
      lists[at + 2].add(Float.floatToRawIntBits(weight));
    }

    public Map<Integer, EdgeEnds> messages() {
      Map<Integer, EdgeEnds> messages = new TreeMap<>();
      for (int at = 0; at < lists.length; at += 3) {
        if (lists[at].size() > 0) {
          messages.put(
              at / 3,
              new EdgeEnds(lists[at].toArray(), lists[at + 1].toArray(), lists[at + 2].toArray()));
        }
      }
      return messages;
    }
  }

  /**
   * The shard of a range of nodes, whatever the order in which its edge ends came.
   *
   * @param adds whether the weights of a repeated edge add up; otherwise the greatest counts
   */
  public static EdgeShard toShard(Collection<EdgeEnds> all, int first, int count, boolean adds) {
    int[] starts = new int[count + 1];
    for (EdgeEnds ends : all) {
      for (int node : ends.nodes) {
        starts[node - first + 1]++;
      }
    }
    for (int row = 0; row < count; row++) {
      starts[row + 1] = Math.addExact(starts[row + 1], starts[row]);
    }
    long[] entries = new long[starts[count]];
    int[] next = starts.clone();
    for (EdgeEnds ends : all) {
      for (int i = 0; i < ends.nodes.length; i++) {
        entries[next[ends.nodes[i] - first]++] =
            EdgeShard.pair(ends.neighbours[i], ends.weightBits[i]);
      }
    }
    SparseMatrix rows = new SparseMatrix();
    for (int row = 0; row < count; row++) {
      Arrays.sort(entries, starts[row], starts[row + 1]);
      float weight = 0;
      for (int at = starts[row]; at < starts[row + 1]; at++) {
        // Positive floats sort as their bits do, so the last of a run is its greatest.
        weight = (adds ? weight : 0) + Float.intBitsToFloat((int) entries[at]);
        if (at + 1 == starts[row + 1] || entries[at + 1] >> 32 != entries[at] >> 32) {
          rows.add((int) (entries[at] >> 32), weight);
          weight = 0;
        }
      }
      rows.endRow();
    }
    return new EdgeShard(first, rows.build());
  }
}
