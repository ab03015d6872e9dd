package org.auxin.network.codec;

import org.auxin.network.Method;
import org.auxin.rounds.Bundle;

/** How gradients and changes of weights are packed for sending. */
public interface Codec extends Method {
  /**
   * Starts work on one partition.
   *
   * @param state what {@link Coder#save} returned; empty at first
   */
  Coder open(Bundle state);
}
