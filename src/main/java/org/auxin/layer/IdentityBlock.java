package org.auxin.layer;

import java.util.List;
import java.util.SplittableRandom;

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
    return new Identity(this, at) {
      @Override
      public List<Trace> leaves() {
        return List.of();
      }
    };
  }
}
