package org.auxin.network;

import org.auxin.layer.Tape;
import org.auxin.rounds.Bundle;

/**
 * Computes the gradients of a {@link GradientRule} on one partition, and owns the buffers for that.
 */
public interface Learner {
  /**
   * Overwrites all of {@code gradient} with the direction of ascent, summed over the batch's rows,
   * and fills in the batch's losses. The batch is never empty. The weights must stay as they are.
   */
  void learn(float[] weights, Batch batch, float[] gradient);

  /** The last batch's pass, whose traces show each layer's input and error to a preconditioner. */
  Tape tape();

  /**
   * State that stays on this partition. What all partitions share belongs in the rule's parameters.
   */
  default Bundle save() {
    return new Bundle();
  }
}
