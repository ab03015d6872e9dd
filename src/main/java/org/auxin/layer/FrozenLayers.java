package org.auxin.layer;

import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * The first layers of a network, which always predict and never learn. Their weights are their own,
 * and no part of the flat vector, so no method steps, decays, sends or measures them.
 */
public record FrozenLayers(Sequential chain, float[] weights) implements Layer {
  @Override
  public Shape input() {
    return chain.input();
  }

  @Override
  public Shape output() {
    return chain.output();
  }

  @Override
  public Trace trace(int at) {
    Predictions predictions = new Predictions(chain);
    return new Trace(this, at) {
      @Override
      protected Matrix compute(float[] unused, Matrix rows, Pass pass) {
        return predictions.of(weights, rows);
      }

      @Override
      protected Matrix adjoint(
          float[] unused, Matrix error, float @Nullable [] gradient, boolean toInput) {
        if (toInput) {
          throw new IllegalStateException("frozen layers come first, and pass no error on");
        }
        return error;
      }
    };
  }
}
