package org.auxin.layer;

import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/** Sums and products of whole matrices, or of one row of each. */
public final class Matrices {
  private Matrices() {}

  /** {@code to += scale * more}, and returns {@code to}. */
  public static Matrix add(double scale, Matrix more, Matrix to) {
    Blas.axpy(to.size(), (float) scale, more.data, more.offset, to.data, to.offset);
    return to;
  }

  /** Adds a multiple of a row of one matrix to a row of another. */
  public static void addRow(double scale, Matrix from, int row, Matrix to, int toRow) {
    Blas.axpy(from.columns, (float) scale, from.data, from.start(row), to.data, to.start(toRow));
  }

  public static double dot(Matrix a, Matrix b) {
    return Blas.dot(a.size(), a.data, a.offset, b.data, b.offset);
  }
}
