package org.auxin.network.secondorder;

import java.util.Map;
import java.util.TreeMap;
import org.auxin.rounds.Bundle;

/**
 * Chooses between the Hessian and the Gauss-Newton matrix for each step. The hybrid takes the
 * Gauss-Newton matrix until it stalls, and then the Hessian, which can see the way out of a saddle
 * (Yektamaram, section 4.4.3).
 */
final class CurvatureChoice {
  static final String HYBRID = "hybrid";
  static final String GAUSS_NEWTON = "gauss-newton";
  static final String HESSIAN = "hessian";

  /** A stall is so many steps in a row that each gain less than this share of the objective. */
  private static final int STALLED_STEPS = 5;

  private static final double MIN_GAIN = 1e-3;

  private final String name;
  private long poorSteps;

  CurvatureChoice(String name, Bundle state) {
    this.name = name;
    poorSteps = state.has("poorSteps") ? state.count("poorSteps") : 0;
  }

  boolean isHessian() {
    return name.equals(HESSIAN) || (name.equals(HYBRID) && poorSteps >= STALLED_STEPS);
  }

  void observe(double before, double after) {
    if (!isHessian()) {
      poorSteps = before - after < MIN_GAIN * before ? poorSteps + 1 : 0;
    }
  }

  Bundle save() {
    return new Bundle().putCount("poorSteps", poorSteps);
  }

  /** The choice, and one more measure of the optimizer's own. */
  Map<String, Double> measuresWith(String measure, double value) {
    return new TreeMap<>(Map.of(HESSIAN, isHessian() ? 1.0 : 0.0, measure, value));
  }
}
