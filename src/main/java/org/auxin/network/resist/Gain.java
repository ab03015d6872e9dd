package org.auxin.network.resist;

import org.auxin.math.Matrix;
import org.auxin.network.layer.Layer;
import org.auxin.network.layer.Pass;
import org.auxin.network.layer.Shape;
import org.auxin.network.layer.Trace;
import org.jspecify.annotations.Nullable;

/** Multiplies by a constant. It ends each branch during the warm-up. */
record Gain(Shape input, float factor) implements Layer {
  @Override
  public Shape output() {
    return input;
  }

  @Override
  public Trace trace(int at) {
    return new Trace(this, at) {
      @Override
      protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
        return scaled(rows, outputRoom());
      }

      @Override
      protected Matrix adjoint(
          float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
        return scaled(error, inputErrorRoom());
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
