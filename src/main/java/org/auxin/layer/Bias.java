package org.auxin.layer;

import java.util.List;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * {@code y = x + b}: what is left of a {@link Dense} layer whose product is worked out elsewhere.
 */
public record Bias(Shape input) implements Layer {

  @Override
  public int parameters() {
    return input.size();
  }

  @Override
  public List<ParameterSpec> parameterSpecs(String prefix, int at) {
    return List.of(
        new ParameterSpec(prefix + "bias", ParameterSpec.Kind.BIAS, at, 1, input.size()));
  }

  @Override
  public Trace trace(int at) {
    Biases biases = new Biases();
    int units = input.size();
    return new Trace(this, at) {
      @Override
      protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
        Matrix out = outputBuffer();
        out.repeat(new Matrix(weights, at, 1, units));
        Blas.axpy(out.size(), 1, rows.data, 0, out.data, 0);
        return out;
      }

      @Override
      protected Matrix adjoint(
          float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
        if (gradient != null) {
          biases.sum(error, 0, new Matrix(gradient, at, 1, units));
        }
        return error;
      }
    };
  }
}
