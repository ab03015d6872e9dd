package org.auxin.layer;

import java.util.Optional;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/** An {@link Activation} as a layer. */
public record Nonlinearity(Shape input, Activation activation) implements Layer {
  /** The activation of a network's hidden units, if it has any. */
  public static Optional<Activation> in(Tape tape) {
    return tape.leaves().stream()
        .map(Trace::layer)
        .filter(Nonlinearity.class::isInstance)
        .map(layer -> ((Nonlinearity) layer).activation)
        .findFirst();
  }

  @Override
  public Trace trace(int at) {
    return new Trace(this, at) {
      @Override
      protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
        Matrix out = outputBuffer();
        activation.apply(rows.data, out.data, out.size());
        return out;
      }

      @Override
      protected Matrix adjoint(
          float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
        Matrix below = inputErrorBuffer();
        activation.timesSlope(this.output().data, error.data, below.data, below.size());
        return below;
      }
    };
  }
}
