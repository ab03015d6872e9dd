package org.auxin.network;

import org.auxin.rounds.Bundle;

/** Optimizer state and update rule for one slice of the parameters. */
@FunctionalInterface
public interface TransformState {
  /**
   * Rewrites a direction in place. A preconditioner turns the batch's mean gradient into a better
   * one; an optimizer turns that into the change to add to the weights.
   *
   * @param direction covers the slice alone, from index 0, so that loops over it vectorise
   */
  void update(float[] direction, Step step);

  /** An array with one value for each parameter should be stored as plain floats. */
  default Bundle save() {
    return new Bundle();
  }

  /**
   * The inputs of an update besides the gradient.
   *
   * @param weights the whole vector, to be read only
   * @param rateFactor the schedule's factor on the learning rate
   * @param rows those behind the gradient and the statistics
   */
  record Step(float[] weights, double rateFactor, long rows, Bundle statistics) {}
}
