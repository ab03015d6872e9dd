package org.auxin.layer;

import java.util.List;
import java.util.SplittableRandom;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * A block that a worker does not hold: the identity. It keeps the block's place in the vector, so
 * that a rule's own parameters stay with their blocks, and never touches that place.
 */
public record IdentityBlock(Residual block) implements Layer {
  @Override
  public Shape input() {
    return block.input();
  }

  @Override
  public int parameters() {
    return block.parameters();
  }

  @Override
  public List<ParameterSpec> parameterSpecs(String prefix, int at) {
    return block.parameterSpecs(prefix, at);
  }

  @Override
  public void initialise(float[] weights, int at, SplittableRandom random) {
    block.initialise(weights, at, random);
  }

  @Override
  public Trace trace(int at) {
    return new Trace(this, at) {
      @Override
      public List<Trace> leaves() {
        return List.of();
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
    };
  }
}
