package org.auxin.network;

import org.auxin.layer.Tape;
import org.auxin.rounds.Bundle;

/**
 * Transforms a gradient on its way to becoming a change of weights, as an optimizer or a
 * preconditioner does. {@link #init} makes the state whose {@code update} is called at each step.
 */
public interface GradientTransform extends Method {
  /**
   * Makes the state for one slice of the parameters.
   *
   * @param state what {@link TransformState#save} returned; empty at first
   */
  TransformState init(ParameterSlice slice, Bundle state);

  /** Whether it needs each weight matrix whole and with its bias, as for a norm or a solve. */
  default boolean needsWholeLayers() {
    return false;
  }

  /** Whether its statistics need the inputs and errors behind each layer's gradient. */
  default boolean readsTape() {
    return false;
  }

  /**
   * Sums over the last batch's rows, such as Gram matrices, for the layers in a slice. They are
   * added up over the same partitions as the gradient.
   *
   * @param batch the rows of a step over all partitions, as planned
   */
  default Bundle statistics(ParameterSlice slice, Tape tape, int batch) {
    return new Bundle();
  }
}
