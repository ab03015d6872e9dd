package org.auxin.network.secondorder;

import java.util.Map;
import org.auxin.rounds.Bundle;

/** The state and the step of a second-order optimizer, which run on the driver. */
interface DriverOptimizer {
  /**
   * The end of a step.
   *
   * @param exhausted whether no further step could lower this objective
   */
  record Move(double[] weights, double value, boolean exhausted) {}

  /** Takes a step that does not raise the objective. The given array stays as it is. */
  Move step(Objective objective, double[] weights, double progress);

  Bundle save();

  /** The values that it has adapted, for metrics.json. */
  Map<String, Double> measures();
}
