package org.auxin.layer;

import java.util.List;
import java.util.SplittableRandom;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * {@code y = x + branch(x)}. Nothing follows the sum, so leaving the block out of a chain is the
 * identity, and the branch ends in a linear layer, so scaling that layer scales the branch.
 */
public record Residual(Sequential branch) implements Layer {
  @Override
  public Shape input() {
    return branch.input();
  }

  @Override
  public int parameters() {
    return branch.parameters();
  }

  @Override
  public List<ParameterSpec> parameterSpecs(String prefix, int at) {
    return branch.parameterSpecs(prefix, at);
  }

  @Override
  public void initialise(float[] weights, int at, SplittableRandom random) {
    branch.initialise(weights, at, random);
  }

  @Override
  public Trace trace(int at) {
    Tape inner = branch.trace(at);
    return new Trace(this, at) {
      @Override
      public List<Trace> leaves() {
        return inner.leaves();
      }

      @Override
      protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
        return sum(rows, inner.forward(weights, rows, pass), outputBuffer());
      }

      @Override
      protected Matrix adjoint(
          float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
        return sum(error, inner.backward(weights, error, gradient), inputErrorBuffer());
      }
    };
  }

  private static Matrix sum(Matrix a, Matrix b, Matrix out) {
    for (int i = 0, count = out.size(); i < count; i++) {
      out.data[i] = a.data[i] + b.data[i];
    }
    return out;
  }
}
