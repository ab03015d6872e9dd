package org.auxin.network.split;

import java.util.Arrays;
import java.util.BitSet;
import org.auxin.layer.Tape;
import org.auxin.network.Batch;
import org.auxin.network.GradientRule;
import org.auxin.network.Learner;
import org.auxin.network.Network;
import org.auxin.network.rule.Backprop;
import org.auxin.rounds.Bundle;

/** Backpropagation with no gradient at the places whose bits are set. */
public record Masked(long[] pruned) implements GradientRule {

  @Override
  public Learner open(Network network, long seed, Bundle state) {
    Learner backprop = new Backprop().open(network, seed, state);
    float[] mask = new float[network.parameters()];
    Arrays.fill(mask, 1);
    BitSet.valueOf(pruned).stream().forEach(place -> mask[place] = 0);
    return new Learner() {
      @Override
      public void learn(float[] weights, Batch batch, float[] gradient) {
        backprop.learn(weights, batch, gradient);
        for (int i = 0; i < mask.length; i++) {
          gradient[i] *= mask[i];
        }
      }

      @Override
      public Tape tape() {
        return backprop.tape();
      }
    };
  }
}
