package org.auxin.math;

import java.io.Serializable;

/**
 * Centres vectors and gives them a mean squared norm of 1, so that one set of defaults suits any
 * units. All columns share one factor, which keeps every vector's neighbours the same.
 */
public record VectorScaling(float[] mean, float factor) implements Serializable {
  public int width() {
    return mean.length;
  }

  /** Turns a squared distance between scaled vectors back into the user's units. */
  public double unscaled(float squaredDistance) {
    return squaredDistance / ((double) factor * factor);
  }
}
