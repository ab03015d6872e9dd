package org.auxin.search;

/** The places of the scores that passed a filter of {@link ScanKernels}. It serves one thread. */
final class Candidates {
  final int[] places;
  int count;

  /** Working room for the vector form of the filter. */
  final int[] lanes = new int[ScanKernels.GROUPS];

  Candidates(int capacity) {
    places = new int[capacity];
  }
}
