package org.auxin.search.sparse;

/**
 * The rows with the highest scores, ties to the lower row. It collects twice as many as it needs
 * and then drops the worse half, which costs less than a heap. It serves one thread.
 */
final class BestRows {
  /**
   * A score in the high half, in a form that sorts as a long does, and the row's complement in the
   * low.
   */
  private long[] keys = new long[0];

  private int size;
  private int wanted;

  /** A row with a lower score cannot get in. */
  float least;

  void start(int count, float floor) {
    wanted = count;
    size = 0;
    least = floor;
    keys = keys.length < 2 * count ? new long[2 * count] : keys;
  }

  void add(int row, float score) {
    keys[size++] =
        (long) flipped(Float.floatToRawIntBits(score)) << 32 | Integer.toUnsignedLong(~row);
    if (size == 2 * wanted) {
      finish();
    }
  }

  /** Keeps just the best, in no order, and returns their number. */
  int finish() {
    if (size > wanted) {
      partition();
      size = wanted;
      least = Float.intBitsToFloat(flipped((int) (keys[wanted - 1] >> 32)));
    }
    return size;
  }

  int row(int place) {
    return ~(int) keys[place];
  }

  /** Quickselect. Keys are distinct, and its loop has no branch that depends on them. */
  private void partition() {
    int low = 0;
    int high = size - 1;
    while (low < high) {
      int middle = (low + high) >>> 1;
      long pivot = keys[middle];
      keys[middle] = keys[high];
      int next = low;
      for (int i = low; i < high; i++) {
        long key = keys[i];
        keys[i] = keys[next];
        keys[next] = key;
        next += key > pivot ? 1 : 0;
      }
      keys[high] = keys[next];
      keys[next] = pivot;
      low = next <= wanted - 1 ? next + 1 : low;
      high = next >= wanted - 1 ? next - 1 : high;
    }
  }

  /** Makes the bits of negative floats sort as their values do, and is its own inverse. */
  private static int flipped(int bits) {
    return bits ^ ((bits >> 31) & Integer.MAX_VALUE);
  }
}
