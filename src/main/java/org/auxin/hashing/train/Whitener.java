package org.auxin.hashing.train;

import java.io.Serializable;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/**
 * Multiplies gradients by the inverse of {@code covariance + floor I}. Directions outside the known
 * axes are taken to have the variance of the last one.
 */
final class Whitener implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The floor, as a share of the largest variance: faint directions are mostly noise. */
  private static final double FLOOR = 0.02;

  private final Matrix axes;

  /** The axes, each times what its direction needs beyond {@link #elsewhere}. */
  private final Matrix corrections;

  private final float elsewhere;

  Whitener(PrincipalAxes principal) {
    axes = principal.axes();
    double[] variances = principal.variances();
    double floor = Math.max(FLOOR * variances[0], 1e-12);
    elsewhere = (float) (1 / (variances[variances.length - 1] + floor));
    corrections = axes.copy();
    for (int i = 0; i < corrections.size(); i++) {
      corrections.data[i] *= (float) (1 / (variances[i / axes.columns] + floor)) - elsewhere;
    }
  }

  Matrix workspace(int rows) {
    return new Matrix(rows, axes.rows);
  }

  /** {@code weights = keep * weights + whitened gradient}. */
  void step(Matrix gradient, float keep, Matrix weights, Matrix workspace) {
    Blas.timesTransposed(1, gradient, axes, 0, workspace);
    Blas.times(1, workspace, corrections, keep, weights);
    Blas.axpy(
        weights.size(), elsewhere, gradient.data, gradient.offset, weights.data, weights.offset);
  }
}
