package org.auxin.math;

import org.netlib.util.intW;

/** Eigenvalue and singular value decompositions of small row-major double matrices. */
public final class Decompositions {
  private Decompositions() {}

  /** Eigenvalues from largest to smallest, and the unit eigenvector of each as a row. */
  public record Eigen(double[] values, double[] vectors) {}

  /** The thin decomposition {@code left * diag(values) * right}, largest value first. */
  public record Svd(double[] left, double[] values, double[] right) {}

  public static Eigen ofSymmetric(double[] matrix, int order) {
    double[] ascending = matrix.clone();
    double[] found = new double[order];
    double[] work = new double[1 + 6 * order + 2 * order * order];
    int[] integerWork = new int[3 + 5 * order];
    intW info = new intW(0);
    Backend.get()
        .lapack
        .dsyevd(
            "V",
            "L",
            order,
            ascending,
            order,
            found,
            work,
            work.length,
            integerWork,
            integerWork.length,
            info);
    check(info);
    double[] values = new double[order];
    double[] vectors = new double[order * order];
    for (int i = 0; i < order; i++) {
      values[i] = found[order - 1 - i];
      System.arraycopy(ascending, (order - 1 - i) * order, vectors, i * order, order);
    }
    return new Eigen(values, vectors);
  }

  public static Svd svd(double[] matrix, int rows, int columns) {
    if (columns > rows) {
      // netlib would insist on room for a square factor of the long side.
      Svd tall = svd(transposed(matrix, rows, columns), columns, rows);
      return new Svd(
          transposed(tall.right(), rows, rows),
          tall.values(),
          transposed(tall.left(), columns, rows));
    }
    int rank = columns;
    double[] left = new double[rows * rank];
    double[] values = new double[rank];
    double[] right = new double[rank * columns];
    double[] work = new double[4 * rank * rank + 7 * rank + 64 * (rows + columns)];
    intW info = new intW(0);
    // LAPACK decomposes the transpose, so its left factor is our right one.
    Backend.get()
        .lapack
        .dgesdd(
            "S",
            columns,
            rows,
            matrix.clone(),
            columns,
            values,
            right,
            columns,
            left,
            rank,
            work,
            work.length,
            new int[8 * rank],
            info);
    check(info);
    return new Svd(left, values, right);
  }

  /** The nearest matrix with orthonormal rows or columns: the Procrustes solution. */
  public static double[] orthogonalFactor(double[] matrix, int rows, int columns) {
    Svd svd = svd(matrix, rows, columns);
    int rank = svd.values().length;
    double[] factor = new double[rows * columns];
    Backend.get()
        .blas
        .dgemm(
            "N",
            "N",
            columns,
            rows,
            rank,
            1,
            svd.right(),
            columns,
            svd.left(),
            rank,
            0,
            factor,
            columns);
    return factor;
  }

  private static double[] transposed(double[] matrix, int rows, int columns) {
    double[] flipped = new double[matrix.length];
    for (int i = 0; i < matrix.length; i++) {
      flipped[i % columns * rows + i / columns] = matrix[i];
    }
    return flipped;
  }

  private static void check(intW info) {
    if (info.val != 0) {
      throw new ArithmeticException("the decomposition did not converge (code " + info.val + ")");
    }
  }
}
