package org.auxin.search.flat;

import org.auxin.math.Matrix;

/**
 * One pass over stored rows for a batch of queries. A scan has buffers, so it serves one thread.
 */
public interface Scan {
  /** Rows are taken in stretches that stay in the cache while every query passes over them. */
  int STRETCH = 4096;

  /**
   * For each of at most {@code VectorBatch.ROWS} scaled queries, the {@link TopK} entries of its k
   * nearest rows, nearest first.
   */
  long[][] nearest(Matrix queries, int k);

  /** Turns a distance in an entry into the one that users see. */
  double reported(float distance);
}
