package org.auxin.search.flat;

import org.auxin.math.Matrix;

/** A scan that keeps each query's nearest rows in a heap. */
public interface HeapScan extends Scan {
  /** Offers the stored rows to each query's heap. */
  void offerAll(Matrix queries, TopK[] nearest);

  @Override
  default long[][] nearest(Matrix queries, int k) {
    TopK[] heaps = new TopK[queries.rows];
    for (int i = 0; i < heaps.length; i++) {
      heaps[i] = new TopK(k);
    }
    if (k > 0) {
      offerAll(queries, heaps);
    }
    long[][] entries = new long[heaps.length][];
    for (int i = 0; i < heaps.length; i++) {
      entries[i] = heaps[i].sorted();
    }
    return entries;
  }
}
