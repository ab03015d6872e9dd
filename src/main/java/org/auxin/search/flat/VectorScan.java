package org.auxin.search.flat;

import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RowKernels;
import org.auxin.math.Rows;
import org.auxin.search.Candidates;
import org.auxin.search.VectorBatch;
import org.auxin.search.VectorScaling;

/** Ranks the vectors themselves by the scaling's metric, to float precision. */
public final class VectorScan implements HeapScan {
  private final VectorScaling scaling;
  private final Rows rows;
  private final int[] chosen;
  private final VectorBatch batch;
  private final float[] norms;
  private final Candidates near = new Candidates(VectorBatch.ROWS);
  private final float[] dots = new float[VectorBatch.ROWS * VectorBatch.ROWS];

  /** Scans the chosen rows, and numbers each by its place among them. */
  public VectorScan(VectorScaling scaling, Rows rows, int[] chosen) {
    this.scaling = scaling;
    this.rows = rows;
    this.chosen = chosen;
    batch = new VectorBatch(scaling, VectorBatch.ROWS);
    norms = new float[chosen.length];
    for (int from = 0; scaling.countsNorms() && from < chosen.length; from += VectorBatch.ROWS) {
      Matrix x = batch.gather(rows, chosen, from);
      for (int row = 0; row < x.rows; row++) {
        norms[from + row] = (float) x.squaredNorm(row);
      }
    }
  }

  @Override
  public void offerAll(Matrix queries, TopK[] nearest) {
    float[] queryNorms = new float[queries.rows];
    for (int query = 0; scaling.countsNorms() && query < queries.rows; query++) {
      queryNorms[query] = (float) queries.squaredNorm(query);
    }
    for (int from = 0; from < chosen.length; from += VectorBatch.ROWS) {
      Matrix x = batch.gather(rows, chosen, from);
      Blas.timesTransposed(-2, queries, x, 0, new Matrix(dots, 0, queries.rows, x.rows));
      for (int query = 0; query < queries.rows; query++) {
        offer(query * x.rows, queryNorms[query], from, x.rows, nearest[query]);
      }
    }
  }

  private void offer(int offset, float queryNorm, int from, int count, TopK heap) {
    RowKernels.Chosen.KERNELS.addScaled(1, norms, from, dots, offset, count);
    float bound = heap.bound();
    // Let U be the ulp below. A sum that rounds to at most the bound exceeds it by at most U / 2.
    // The
    // difference errs by U / 2, and the limit by U if it passes a power of two. That makes 2 U.
    int passed =
        near.atMost(
            dots, offset, count, bound - queryNorm + 2 * Math.ulp(Math.abs(bound) + queryNorm));
    for (int i = 0; i < passed; i++) {
      heap.offer(queryNorm + dots[offset + near.place(i)], from + near.place(i));
    }
  }

  @Override
  public double reported(float distance) {
    return scaling.unscaled(distance);
  }
}
