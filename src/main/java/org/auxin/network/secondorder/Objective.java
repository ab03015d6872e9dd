package org.auxin.network.secondorder;

import java.util.function.UnaryOperator;

/**
 * The function that a second-order step minimises. Each value, gradient and product costs a
 * superstep.
 */
interface Objective {
  /** Weights, with the objective's value and gradient there. */
  record Point(double[] weights, double value, double[] gradient) {}

  Point at(double[] weights);

  double value(double[] weights);

  /** Products with the Hessian, or else the Gauss-Newton matrix, until the next call. */
  UnaryOperator<double[]> curvature(double[] weights, boolean hessian);

  /** Whether the next step will have the same objective: all rows, and no dropout. */
  boolean isFixed();
}
