package org.auxin.layer;

import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/** Sums rows into the gradient of a bias. */
final class Biases {
  private Matrix ones = new Matrix(0, 1);

  /** {@code sum = keep * sum + } the rows added up. */
  void sum(Matrix rows, float keep, Matrix sum) {
    if (ones.rows < rows.rows) {
      ones = new Matrix(rows.rows, 1);
      ones.fill(1);
    }
    if (rows.rows > 0) {
      Blas.sumRows(rows, ones.data, keep, sum);
    } else if (keep == 0) {
      sum.fill(0);
    }
  }
}
