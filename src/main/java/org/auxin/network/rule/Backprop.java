package org.auxin.network.rule;

import java.util.List;
import org.auxin.config.MethodEntry;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.GradientRule;
import org.auxin.network.Learner;
import org.auxin.network.Network;
import org.auxin.network.Rule;
import org.auxin.rounds.Bundle;

/** Backpropagation: each layer's error is the derivative of the loss by its output. */
public record Backprop() implements GradientRule {
  public static final MethodEntry<Rule> ENTRY =
      new MethodEntry<>(
          "backprop", "the exact gradient of the loss", "", List.of(), settings -> new Backprop());

  @Override
  public boolean descendsRowLosses() {
    return true;
  }

  @Override
  public Learner open(Network network, long seed, Bundle state) {
    return new RoutedLearner(network) {
      @Override
      protected void route(float[] weights, Batch batch, Matrix error, float[] gradient) {
        tape().gradient(weights, error, gradient);
      }
    };
  }
}
