package org.auxin.network;

import java.util.function.Function;
import org.auxin.rounds.Bundle;

/**
 * Draws one partition's batches for a {@link Sampler}. A row is known by its place in the
 * partition.
 */
@FunctionalInterface
public interface BatchSampler {
  /**
   * This partition's part of a step's batch, which may be empty.
   *
   * @param losses gives the current loss of any rows, at the price of a forward pass
   */
  int[] rows(long step, Function<int[], float[]> losses);

  /** Hears the losses that the rule found for the rows just drawn. */
  default void learned(int[] rows, float[] losses) {}

  default Bundle save() {
    return new Bundle();
  }
}
