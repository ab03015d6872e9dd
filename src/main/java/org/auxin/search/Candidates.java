package org.auxin.search;

/** The places of the scores that passed a filter of {@link ScanKernels}. It serves one thread. */
public final class Candidates {
  public final int[] places;
  public int count;

  /** Working room for the vector form of the filter. */
  final int[] lanes = new int[ScanKernels.GROUPS];

  public Candidates(int capacity) {
    places = new int[capacity];
  }

  /**
   * Finds which of some scores are at most a limit, and returns how many. If the limit is not a
   * finite number, all pass.
   */
  public int atMost(float[] scores, int from, int length, float limit) {
    count = 0;
    if (Float.isFinite(limit)) {
      ScanKernels.Chosen.KERNELS.select(scores, from, length, limit, 0, this);
    } else {
      for (; count < length; count++) {
        places[count] = count;
      }
    }
    return count;
  }

  /** The place of a score that passed, counted from the first score. They come in any order. */
  public int place(int index) {
    return places[index];
  }
}
