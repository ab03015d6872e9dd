package org.auxin.network.coordinates;

import org.auxin.layer.PlainLoss;

/**
 * The state of the outputs in the last batch, by which {@link Admm} sizes its steps.
 *
 * @param loss the mean loss of a row
 * @param curvature the loss's mean second derivative along the steepest output; 1 for the squared
 *     loss and the hinge
 */
record OutputFit(double loss, double curvature) {

  /** Before the first batch, the outputs are taken to be a guess. */
  static OutputFit start(DenseLayers layers) {
    double chance = 1.0 / layers.units(layers.top());
    return of(layers, 1, chance * (1 - chance));
  }

  /**
   * The softmax ties its outputs, so a move of one against the others is steeper than its own
   * {@code p (1 - p)}.
   */
  static OutputFit of(DenseLayers layers, double loss, double ownCurvature) {
    double outputs = layers.units(layers.top());
    return new OutputFit(
        loss, layers.loss() == PlainLoss.SOFTMAX ? ownCurvature * outputs / (outputs - 1) : 1);
  }
}
