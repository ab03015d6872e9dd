package org.auxin.graph.data;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;

/** Numbers the nodes by the order of their keys, which are 64-bit hashes of their ids. */
public final class NodeIndex implements Serializable {
  private static final long serialVersionUID = 1L;

  private final long[] keys;

  /** Where the keys with each prefix begin. Hashes are even, so a search is a few steps long. */
  private final int[] starts;

  private final int bits;

  /** Takes the keys, and sorts them. */
  public NodeIndex(long[] keys) {
    Arrays.sort(keys);
    this.keys = keys;
    bits = Math.max(1, Integer.SIZE - 3 - Integer.numberOfLeadingZeros(keys.length));
    starts = new int[(1 << bits) + 1];
    for (long key : keys) {
      starts[prefix(key) + 1]++;
    }
    for (int i = 1; i < starts.length; i++) {
      starts[i] += starts[i - 1];
    }
  }

  public int size() {
    return keys.length;
  }

  public long key(int node) {
    return keys[node];
  }

  /** The node of a key; negative if there is none. */
  public int find(long key) {
    return Arrays.binarySearch(keys, starts[prefix(key)], starts[prefix(key) + 1], key);
  }

  public Optional<Long> repeatedKey() {
    return IntStream.range(1, keys.length)
        .filter(i -> keys[i] == keys[i - 1])
        .mapToObj(i -> keys[i])
        .findFirst();
  }

  private int prefix(long key) {
    return (int) ((key ^ Long.MIN_VALUE) >>> (Long.SIZE - bits));
  }
}
