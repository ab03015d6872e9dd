package org.auxin.search;

import org.auxin.math.Matrix;

/**
 * One pass over stored rows for a batch of queries. A scan has buffers, so it serves one thread.
 */
public interface Scan {
  /** Rows are taken in stretches that stay in the cache while every query passes over them. */
  int STRETCH = 4096;

  /**
   * Offers the stored rows to each query's heap; at most {@link VectorBatch#ROWS} scaled queries.
   */
  void offerAll(Matrix queries, TopK[] nearest);

  /** Turns a distance in a heap into the one that users see. */
  double reported(float distance);

  /** For each query, the {@link TopK} entries of its k nearest rows. */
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
