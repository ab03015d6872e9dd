package org.auxin.network.layer;

import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/** Spreads a bias over rows, and sums rows into its gradient. */
final class Biases {
  private Matrix ones = new Matrix(0, 1);

  /** Copies the bias into every row, doubling the filled part each time. */
  static void spread(Matrix bias, Matrix rows) {
    if (rows.rows > 0) {
      rows.copyFrom(bias);
    }
    for (int done = bias.columns; done < rows.size(); done *= 2) {
      int count = Math.min(done, rows.size() - done);
      System.arraycopy(rows.data, rows.offset, rows.data, rows.offset + done, count);
    }
  }

  /** {@code sum = keep * sum + } the rows added up. */
  void sum(Matrix rows, float keep, Matrix sum) {
    if (ones.rows < rows.rows) {
      ones = new Matrix(rows.rows, 1);
      ones.fill(1);
    }
    Blas.transposedTimes(1, ones.top(rows.rows), rows, keep, sum);
  }
}
