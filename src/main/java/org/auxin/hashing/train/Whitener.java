package org.auxin.hashing.train;

import java.io.Serializable;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/**
 * Multiplies gradients by the inverse of {@code covariance + floor I}. Directions outside the known
 * axes are taken to have the variance of the last one.
 */
final class Whitener implements Serializable {

  /** The floor, as a share of the largest variance: faint directions are mostly noise. */
  private static final double FLOOR = 0.02;

  /** Up to this many features for each axis, one square matrix is less work than two thin ones. */
  private static final int FEATURES_AN_AXIS = 2;

  /** The axes, or nothing if {@link #corrections} has been multiplied by them. */
  private final Matrix axes;

  /** The axes, each times what its direction needs beyond {@link #elsewhere}. */
  private final Matrix corrections;

  private final float elsewhere;

  Whitener(PrincipalAxes principal) {
    Matrix rows = principal.axes();
    double[] variances = principal.variances();
    double floor = Math.max(FLOOR * variances[0], 1e-12);
    elsewhere = (float) (1 / (variances[variances.length - 1] + floor));
    Matrix scaled = rows.copy();
    for (int i = 0; i < scaled.size(); i++) {
      scaled.data[i] *= (float) (1 / (variances[i / rows.columns] + floor)) - elsewhere;
    }
    if (rows.columns <= FEATURES_AN_AXIS * rows.rows) {
      axes = new Matrix(0, 0);
      corrections = new Matrix(rows.columns, rows.columns);
      Blas.transposedTimes(1, rows, scaled, 0, corrections);
    } else {
      axes = rows;
      corrections = scaled;
    }
  }

  Matrix workspace(int submodels) {
    return new Matrix(axes.rows, submodels);
  }

  /** {@code weights = keep * weights + whitened gradient}, both with a column for each submodel. */
  void step(Matrix gradient, float keep, Matrix weights, Matrix workspace) {
    if (axes.size() == 0) {
      Blas.times(1, corrections, gradient, keep, weights);
    } else {
      Blas.times(1, axes, gradient, 0, workspace);
      Blas.transposedTimes(1, corrections, workspace, keep, weights);
    }
    Blas.axpy(
        weights.size(), elsewhere, gradient.data, gradient.offset, weights.data, weights.offset);
  }
}
