package org.auxin.table.infer;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.math.RandomStreams;

/**
 * The distinct values with the least hashes, and whether any of them came twice. It estimates how
 * many values a column has, in bounded memory and whatever the order and the split of the rows.
 */
final class DistinctSample implements Serializable {

  private final int capacity;

  /** In ascending order. The lowest bit is no part of the hash: it says that the value repeats. */
  private long[] entries = new long[0];

  private int size;

  DistinctSample(int capacity) {
    this.capacity = capacity;
  }

  void add(double number) {
    insert(RandomStreams.mix(1, Double.doubleToLongBits(number)) >>> 2 << 1);
  }

  void add(String text) {
    long hash = text.length();
    for (int i = 0; i < text.length(); i++) {
      hash = (hash ^ text.charAt(i)) * 0x9e3779b97f4a7c15L;
      hash ^= hash >>> 32;
    }
    insert(RandomStreams.mix(2, hash) >>> 2 << 1);
  }

  void merge(DistinctSample other) {
    for (int i = 0; i < other.size; i++) {
      insert(other.entries[i]);
    }
  }

  /** The number of distinct values; exact below the capacity. */
  double estimate() {
    return size < capacity ? size : (size - 1) / ((double) entries[size - 1] / Long.MAX_VALUE);
  }

  int size() {
    return size;
  }

  /** The share of the sampled values that came only once. */
  double singles() {
    return (double) Arrays.stream(entries, 0, size).filter(entry -> (entry & 1) == 0).count()
        / Math.max(1, size);
  }

  private void insert(long entry) {
    if (size == capacity && entry > (entries[size - 1] | 1)) {
      return;
    }
    int found = Arrays.binarySearch(entries, 0, size, entry & ~1L);
    int at = found >= 0 ? found : -found - 1;
    if (at < size && (entries[at] | 1) == (entry | 1)) {
      entries[at] |= 1;
      return;
    }
    if (size == entries.length && size < capacity) {
      entries = Arrays.copyOf(entries, Math.min(capacity, 2 * size + 8));
    }
    size = Math.min(capacity, size + 1);
    System.arraycopy(entries, at, entries, at + 1, size - 1 - at);
    entries[at] = entry;
  }
}
