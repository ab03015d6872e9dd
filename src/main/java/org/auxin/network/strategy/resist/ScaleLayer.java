package org.auxin.network.strategy.resist;

import org.auxin.layer.Layer;
import org.auxin.layer.Pass;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Shape;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/** Multiplies by a constant. It ends each branch during the warm-up. */
record ScaleLayer(Shape input, float factor) implements Layer {

  @Override
  public Trace trace(int at) {
    RowBuffer outputs = new RowBuffer(input.size());
    RowBuffer errors = new RowBuffer(input.size());
    return new Trace(this, at) {
      @Override
      protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
        return outputs.scaled(factor, rows);
      }

      @Override
      protected Matrix adjoint(
          float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
        return errors.scaled(factor, error);
      }
    };
  }
}
