package org.auxin.layer;

import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/** The trace of a layer that is left out, or whose work another layer's trace has done. */
class Identity extends Trace {
  Identity(Layer layer, int at) {
    super(layer, at);
  }

  @Override
  protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
    return rows;
  }

  @Override
  protected Matrix adjoint(
      float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
    return error;
  }
}
