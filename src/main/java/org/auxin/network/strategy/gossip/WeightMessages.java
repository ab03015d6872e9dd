package org.auxin.network.strategy.gossip;

import org.auxin.math.Blas;
import org.auxin.math.RandomStreams;
import org.auxin.network.TrainingPlan;
import org.auxin.network.codec.ErrorFeedbackCoder;
import org.auxin.rounds.Bundle;

/**
 * Packs an agent's weights for its neighbours, and unpacks theirs. A lossy codec gets the change
 * since the last message. The agent then goes on from what its neighbours will unpack, so that
 * their copies of it never drift.
 *
 * @param state the agent's, which holds those copies
 */
record WeightMessages(
    Gossip gossip, TrainingPlan plan, int self, ErrorFeedbackCoder coder, Bundle state) {
  /** Packs the weights after a step, and rounds them in place as the codec does. */
  Bundle pack(float[] weights, long step) {
    long key = RandomStreams.of(plan.seed(), "codec", step, self).nextLong();
    if (coder.isExact()) {
      return coder.pack(weights, 0, weights.length, "weights", key);
    }
    float[] change = weights.clone();
    Blas.axpy(change.length, -1, lastSent(self), 0, change, 0);
    Bundle packed = coder.pack(change, 0, change.length, "change", key);
    System.arraycopy(unpack(self, packed), 0, weights, 0, change.length);
    return packed;
  }

  /** The result must not be changed. */
  float[] unpack(int agent, Bundle packed) {
    float[] weights = coder.isExact() ? new float[plan.network().parameters()] : lastSent(agent);
    coder.addTo(packed, weights, 0, weights.length);
    return weights;
  }

  private float[] lastSent(int agent) {
    String name = "copy" + agent;
    if (!state.has(name)) {
      state.put(name, gossip.initialWeights(plan, agent));
    }
    return state.floats(name);
  }
}
