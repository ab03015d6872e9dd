package org.auxin.math;

/**
 * The lower triangular L of a {@link Cholesky} factorisation {@code A = L L'}, in floats. Each
 * operation overwrites a matrix X that has as many rows as L.
 */
public final class TriangularFactor {
  private final float[] values;
  private final int order;

  /** Takes the values in the order in which LAPACK leaves them. */
  TriangularFactor(float[] values, int order) {
    this.values = values;
    this.order = order;
  }

  /** {@code X = L X}, or with {@code transposed}, {@code X = L' X}. */
  public void multiply(Matrix x, boolean transposed) {
    if (x.columns > 0) {
      Backend.get()
          .blas
          .strmm(
              "R",
              "L",
              flag(x, transposed),
              "N",
              x.columns,
              order,
              1,
              values,
              0,
              order,
              x.data,
              x.offset,
              x.columns);
    }
  }

  /** Undoes {@link #multiply}. */
  public void solve(Matrix x, boolean transposed) {
    if (x.columns > 0) {
      Backend.get()
          .blas
          .strsm(
              "R",
              "L",
              flag(x, transposed),
              "N",
              x.columns,
              order,
              1,
              values,
              0,
              order,
              x.data,
              x.offset,
              x.columns);
    }
  }

  /**
   * Column-major BLAS sees X', which L' meets from the right where L would meet X from the left.
   */
  private String flag(Matrix x, boolean transposed) {
    if (x.rows != order) {
      throw new IllegalStateException(
          "A factor of order " + order + " cannot meet " + x.rows + " rows.");
    }
    return transposed ? "N" : "T";
  }
}
