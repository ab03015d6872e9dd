package org.auxin.network.rule;

import java.util.List;
import org.auxin.catalogue.Entry;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Network;
import org.auxin.network.layer.Buffer;
import org.auxin.network.layer.Tape;
import org.auxin.rounds.Bundle;

/** Backpropagation: each layer's error is the derivative of the loss by its output. */
public record Backprop() implements GradientRule {
  public static final Entry<Rule> ENTRY =
      new Entry<>(
          "backprop", "the exact gradient of the loss", "", List.of(), settings -> new Backprop());

  @Override
  public Learner open(Network network, long seed, Bundle state) {
    Tape tape = network.blocks().trace(0);
    Buffer errors = new Buffer(network.outputs());
    return new Learner() {
      @Override
      public void learn(float[] weights, Batch batch, float[] gradient) {
        Matrix outputs = tape.forward(weights, batch.inputs(), batch.pass());
        Matrix error = errors.rows(batch.count());
        network.loss().ofRows(outputs, batch.targets(), batch.losses(), error);
        tape.gradient(weights, error, gradient);
      }

      @Override
      public Tape tape() {
        return tape;
      }
    };
  }
}
