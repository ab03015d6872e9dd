package org.auxin.network.coordinates;

import org.auxin.math.Blas;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;
import org.auxin.math.RidgeFloor;

/** The regularised least-squares solves that both rules are made of, in double precision. */
final class RidgeSolver {

  private RidgeSolver() {}

  /**
   * {@code (gram + ridge I)^-1 right}, from the upper triangle of {@code gram}. Weights that have
   * run away give NaN, which the trainer reports as divergence.
   */
  static Matrix solve(Matrix gram, double ridge, Matrix right) {
    try {
      Cholesky system =
          new Cholesky(
              gram.toDoubles(), gram.rows, RidgeFloor.FLOAT_SUMS.raise(ridge, trace(gram)));
      return system.solve(right);
    } catch (ArithmeticException notFinite) {
      Matrix unknown = new Matrix(right.rows, right.columns);
      unknown.fill(Float.NaN);
      return unknown;
    }
  }

  /**
   * The matrix {@code F = (W'W + ridge I)^-1 W'} of a layer's weights W, without their bias. For a
   * wanted change r of the layer's sums, {@code d = r F} minimises {@code |r - d W|^2 + ridge
   * |d|^2}. One F serves all rows.
   */
  static Matrix inverse(Matrix layer, double ridge) {
    Matrix weights = layer.top(layer.rows - 1);
    Matrix gram = new Matrix(weights.columns, weights.columns);
    Blas.addGram(weights, gram);
    return solve(gram, ridge, weights.transposed());
  }

  static double trace(Matrix square) {
    double trace = 0;
    for (int i = 0; i < square.rows; i++) {
      trace += square.get(i, i);
    }
    return trace;
  }
}
