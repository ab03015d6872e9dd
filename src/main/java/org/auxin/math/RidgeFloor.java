package org.auxin.math;

/**
 * The least ridge that keeps a Gram matrix positive definite when it was summed from float
 * products. Eigenvalues below a small share of its trace are rounding noise, and may be negative.
 */
public enum RidgeFloor {
  /** For a matrix that is accumulated in floats. */
  FLOAT_SUMS(1e-6),

  /** For a matrix whose blocks of float products are added up in doubles. */
  DOUBLE_SUMS(2e-7);

  private final double shareOfTrace;

  RidgeFloor(double shareOfTrace) {
    this.shareOfTrace = shareOfTrace;
  }

  /** The ridge, raised to the floor if it is lower. */
  public double raise(double ridge, double trace) {
    return Math.max(ridge, shareOfTrace * trace);
  }
}
