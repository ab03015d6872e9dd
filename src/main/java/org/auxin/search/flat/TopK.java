package org.auxin.search.flat;

import java.util.Arrays;

/**
 * The k nearest rows seen so far. An entry is one long with the distance in its high half and the
 * row in its low half, so a single comparison orders by distance and gives ties to the lower row.
 * Row 5 at a distance of 1 is 0x3F80_0000_0000_0005.
 */
public final class TopK {
  /** A max-heap: the entry that would go first is at the top. */
  private final long[] heap;

  private int size;

  public TopK(int k) {
    heap = new long[k];
  }

  public int k() {
    return heap.length;
  }

  /** A row offered after all lower ones gets in only with a distance below this. */
  public float bound() {
    return size < heap.length ? Float.POSITIVE_INFINITY : distanceOf(heap[0]);
  }

  public void offer(float distance, int row) {
    long entry = entry(distance, row);
    if (size < heap.length) {
      int at = size++;
      for (; at > 0 && heap[(at - 1) / 2] < entry; at = (at - 1) / 2) {
        heap[at] = heap[(at - 1) / 2];
      }
      heap[at] = entry;
    } else if (entry < heap[0]) {
      replaceTop(entry);
    }
  }

  /** The entries, nearest first. */
  public long[] sorted() {
    long[] entries = Arrays.copyOf(heap, size);
    Arrays.sort(entries);
    return entries;
  }

  public static long entry(float distance, int row) {
    return (long) sortable(Float.floatToRawIntBits(distance + 0f)) << 32 | row;
  }

  public static int rowOf(long entry) {
    return (int) entry;
  }

  public static float distanceOf(long entry) {
    return Float.intBitsToFloat(sortable((int) (entry >> 32)));
  }

  private void replaceTop(long entry) {
    int at = 0;
    for (int child = 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && heap[child + 1] > heap[child]) {
        child++;
      }
      if (heap[child] <= entry) {
        break;
      }
      heap[at] = heap[child];
      at = child;
    }
    heap[at] = entry;
  }

  /** Makes a float's bits order as the float does, negative values too. It is its own inverse. */
  private static int sortable(int bits) {
    return bits ^ (bits >> 31 & Integer.MAX_VALUE);
  }
}
