package org.auxin.covariance;

import org.auxin.math.Cholesky;

/**
 * The problem of one block: to minimise {@code -logdet X + trace(S X) + penalty * sum |X_ij|}. Its
 * dual is to maximise {@code logdet W + size} with every {@code |W_ij - S_ij|} within the penalty.
 *
 * @param correlations the matrix S, whose diagonal is 1
 * @param tolerance the duality gap at which to stop
 */
record Problem(double[][] correlations, double penalty, double tolerance) {
  /**
   * A matrix and its certificate: the objective lies at most {@code gap} above the optimum.
   *
   * @param iterations the sweeps or steps that it took
   */
  record Solution(
      double[][] precision, double logDeterminant, double objective, double gap, long iterations) {}

  /** The solution for a larger penalty, from which to start. */
  record Start(double[][] precision, double penalty) {}

  int size() {
    return correlations.length;
  }

  /**
   * Measures a matrix against a feasible point of the dual, made from an estimate of its inverse. A
   * matrix that is not positive definite has an infinite objective.
   */
  Solution certify(double[][] precision, double[][] inverse, long iterations) {
    int size = size();
    double linear = 0;
    double[] flat = flat(precision);
    double logDeterminant = logDeterminant(flat);
    for (int i = 0; i < size; i++) {
      for (int j = 0; j < size; j++) {
        double x = precision[i][j];
        double s = correlations[i][j];
        linear += s * x + penalty * Math.abs(x);
        flat[i * size + j] =
            x != 0
                ? s + Math.copySign(penalty, x)
                : Math.max(s - penalty, Math.min(s + penalty, inverse[i][j]));
      }
    }
    double dual = logDeterminant(flat);
    if (dual == Double.NEGATIVE_INFINITY) { // S + penalty * I is always feasible.
      dual = new Cholesky(flat(correlations), size, penalty).logDeterminant();
    }
    double objective = linear - logDeterminant;
    return new Solution(
        precision, logDeterminant, objective, Math.max(0, objective - dual - size), iterations);
  }

  /** The best diagonal matrix, which is the optimum if no correlation exceeds the penalty. */
  double[][] diagonal() {
    double[][] precision = new double[size()][size()];
    for (int i = 0; i < size(); i++) {
      precision[i][i] = 1 / (correlations[i][i] + penalty);
    }
    return precision;
  }

  static double[][] inverse(double[][] matrix) {
    int size = matrix.length;
    double[] flat = new Cholesky(flat(matrix), size, 0).inverse();
    double[][] inverse = new double[size][size];
    for (int i = 0; i < size; i++) {
      for (int j = i; j < size; j++) {
        inverse[i][j] = flat[i * size + j];
        inverse[j][i] = flat[i * size + j];
      }
    }
    return inverse;
  }

  private double logDeterminant(double[] flat) {
    try {
      return new Cholesky(flat, size(), 0).logDeterminant();
    } catch (ArithmeticException notPositiveDefinite) {
      return Double.NEGATIVE_INFINITY;
    }
  }

  private static double[] flat(double[][] matrix) {
    double[] flat = new double[matrix.length * matrix.length];
    for (int i = 0; i < matrix.length; i++) {
      System.arraycopy(matrix[i], 0, flat, i * matrix.length, matrix.length);
    }
    return flat;
  }
}
