package org.auxin.network;

import org.auxin.layer.Tape;
import org.auxin.rounds.Bundle;

/** One link on the way from a gradient to a change of weights. */
public interface GradientTransform extends Method {
  /**
   * Starts work on a span.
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
   * Sums over the last batch's rows, such as Gram matrices, for the layers in a span. They are
   * added up over the same partitions as the gradient.
   *
   * @param batch the rows of a step over all partitions, as planned
   */
  default Bundle statistics(ParameterSlice slice, Tape tape, int batch) {
    return new Bundle();
  }
}
