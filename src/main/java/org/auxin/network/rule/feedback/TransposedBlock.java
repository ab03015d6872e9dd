package org.auxin.network.rule.feedback;

import java.util.List;
import java.util.SplittableRandom;
import org.auxin.layer.Layer;
import org.auxin.layer.Nonlinearity;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Pass;
import org.auxin.layer.Shape;
import org.auxin.layer.Synapses;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * A block run backward on weights of its own: its activation, unpooling at the places that won the
 * forward pass, and then a transposed dense layer or convolution. It takes no error to its input.
 */
record TransposedBlock(Trace block) implements Layer {
  @Override
  public Shape input() {
    return block.layer().output();
  }

  @Override
  public Shape output() {
    return block.layer().input();
  }

  @Override
  public int parameters() {
    return block.layer().parameters();
  }

  @Override
  public List<ParameterSpec> parameterSpecs(String prefix, int at) {
    return block.layer().parameterSpecs(prefix, at);
  }

  @Override
  public void initialise(float[] weights, int at, SplittableRandom random) {
    block.layer().initialise(weights, at, random);
  }

  @Override
  public Trace trace(int at) {
    Synapses synapses = new Synapses(block, at);
    Layer last = block.leaves().get(block.leaves().size() - 1).layer();
    Trace activation = last instanceof Nonlinearity ? last.trace(0) : null;
    return new Trace(this, at) {
      @Override
      protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
        return synapses.down(
            weights, activation == null ? rows : activation.forward(weights, rows, pass));
      }

      @Override
      protected Matrix adjoint(
          float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
        if (toInput || gradient == null) {
          throw new IllegalStateException("a mirror gives only its gradient");
        }
        synapses.correlateBackward(
            error, activation == null ? this.input() : activation.output(), gradient);
        // The way down has no bias.
        synapses.linear().bias(gradient, at).fill(0);
        return error;
      }
    };
  }
}
