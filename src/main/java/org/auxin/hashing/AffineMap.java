package org.auxin.hashing;

import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/** Weights and biases, laid out for many batches: BLAS is fastest with a column for each output. */
public final class AffineMap {
  private final Matrix columns;
  private final Matrix biases;

  /** Takes a row of weights for each output. */
  public AffineMap(Matrix weights, float[] biases) {
    columns = weights.transposed();
    this.biases = new Matrix(biases, 0, 1, biases.length);
  }

  public void apply(Matrix x, Matrix out) {
    out.repeat(biases);
    Blas.times(1, x, columns, 1, out);
  }
}
