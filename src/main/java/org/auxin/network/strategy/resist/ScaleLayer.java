package org.auxin.network.strategy.resist;

import org.auxin.layer.Layer;
import org.auxin.layer.Pass;
import org.auxin.layer.Shape;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/** Multiplies by a constant. It ends each branch during the warm-up. */
record ScaleLayer(Shape input, float factor) implements Layer {

  @Override
  public Trace trace(int at) {
    return new Trace(this, at) {
      @Override
      protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
        return scaled(rows, outputBuffer());
      }

      @Override
      protected Matrix adjoint(
          float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
        return scaled(error, inputErrorBuffer());
      }
    };
  }

  private Matrix scaled(Matrix values, Matrix out) {
    for (int i = 0, count = out.size(); i < count; i++) {
      out.data[i] = factor * values.data[i];
    }
    return out;
  }
}
