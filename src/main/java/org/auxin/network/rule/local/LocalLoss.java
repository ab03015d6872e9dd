package org.auxin.network.rule.local;

import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.rounds.Bundle;

/** The loss that a {@link LocalRule} applies to one module. */
interface LocalLoss {
  /**
   * Overwrites the gradient of the module and its head, and the batch's losses.
   *
   * @param input what the module before handed on
   * @return what this one hands on
   */
  Matrix learn(float[] weights, Matrix input, Batch batch, float[] gradient);

  default Bundle save() {
    return new Bundle();
  }
}
