package org.auxin.math;

import org.netlib.util.intW;

/** A symmetric positive definite system, factored once in double precision and solved often. */
public final class Cholesky {
  private final double[] factor;
  private final int order;

  /**
   * Factors {@code matrix + ridge * I}.
   *
   * @throws ArithmeticException if that is not positive definite
   */
  public Cholesky(double[] matrix, int order, double ridge) {
    this.factor = matrix.clone();
    this.order = order;
    for (int i = 0; i < order; i++) {
      factor[i * order + i] += ridge;
    }
    intW info = new intW(0);
    Backend.get().lapack.dpotrf("L", order, factor, order, info);
    if (info.val != 0) {
      throw new ArithmeticException("the matrix is not positive definite at row " + info.val);
    }
  }

  /** Solves {@code A X = right}, where {@code right} is row-major with {@code order} rows. */
  public double[] solve(double[] right) {
    int columns = right.length / order;
    double[] solution = right.clone();
    // Column-major BLAS sees X', and X' L L' = right' takes two triangular solves from the right.
    Backend.get()
        .blas
        .dtrsm("R", "L", "T", "N", columns, order, 1, factor, order, solution, columns);
    Backend.get()
        .blas
        .dtrsm("R", "L", "N", "N", columns, order, 1, factor, order, solution, columns);
    return solution;
  }

  /** As the other {@code solve}, with the result rounded to floats. */
  public Matrix solve(Matrix right) {
    return Matrix.of(solve(right.toDoubles()), right.rows, right.columns);
  }

  /** The factor, rounded to floats. */
  public TriangularFactor lower() {
    return new TriangularFactor(Matrix.of(factor, order, order).data, order);
  }

  public double logDeterminant() {
    double sum = 0;
    for (int i = 0; i < order; i++) {
      sum += 2 * Math.log(factor[i * order + i]);
    }
    return sum;
  }

  public double[] inverse() {
    double[] identity = new double[order * order];
    for (int i = 0; i < order; i++) {
      identity[i * order + i] = 1;
    }
    return solve(identity);
  }

  /** Turns rows of independent unit normals, in place, into rows whose covariance is the matrix. */
  public void correlate(double[] rows) {
    Backend.get()
        .blas
        .dtrmm("L", "L", "N", "N", order, rows.length / order, 1, factor, order, rows, order);
  }
}
