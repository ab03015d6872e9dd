package org.auxin.layer;

import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/** A fully connected layer: {@code y = x W + b}. */
public record Dense(Shape input, int units, double gain) implements Linear {
  @Override
  public Shape output() {
    return Shape.flat(units);
  }

  @Override
  public int fanIn() {
    return input.size();
  }

  @Override
  public Trace trace(int at) {
    Biases biases = new Biases();
    return new Trace(this, at) {
      @Override
      protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
        Matrix out = outputBuffer();
        out.repeat(bias(weights, at));
        Blas.times(1, rows, matrix(weights, at), 1, out);
        return out;
      }

      @Override
      protected Matrix adjoint(
          float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
        if (gradient != null) {
          Blas.transposedTimes(1, this.input(), error, 0, matrix(gradient, at));
          biases.sum(error, 0, bias(gradient, at));
        }
        if (!toInput) {
          return error;
        }
        Matrix below = inputErrorBuffer();
        Blas.timesTransposed(1, error, matrix(weights, at), 0, below);
        return below;
      }
    };
  }
}
