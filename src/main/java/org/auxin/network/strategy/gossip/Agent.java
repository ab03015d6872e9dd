package org.auxin.network.strategy.gossip;

import java.util.Optional;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TrainingPlan;
import org.auxin.network.codec.ErrorFeedbackCoder;
import org.auxin.network.merge.ActivationSample;
import org.auxin.network.worker.Replica;
import org.auxin.optim.AdamUpdate;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Shard;
import org.auxin.rounds.Worker;

/** The base of the two kinds of agents: a whole replica, its messages and its report. */
abstract class Agent implements Worker {
  final Gossip gossip;
  final TrainingPlan plan;
  final int self;
  final Shard shard;
  final Bundle state;
  final ParameterSlice whole;
  final Replica replica;
  final ErrorFeedbackCoder coder;
  final WeightMessages messages;

  Agent(Gossip gossip, TrainingPlan plan, PartitionInfo place, Shard shard, Bundle state) {
    this.gossip = gossip;
    this.plan = plan;
    this.shard = shard;
    this.state = state;
    self = place.partition();
    whole = ParameterSlice.whole(plan.network().parameterSpecs());
    replica = new Replica(plan, plan.network(), place, shard.training(), state.part("replica"));
    coder = new ErrorFeedbackCoder(plan.config().codec(), place.partitions(), state.part("codec"));
    messages = new WeightMessages(gossip, plan, self, coder, state);
  }

  /** The weights in an agent's saved state. */
  static float[] weights(Bundle state) {
    return state.floats("replica/weights");
  }

  /** AMSGrad's estimate in an agent's state, if it has one. */
  static Optional<float[]> estimate(Bundle state) {
    return state.tensors().keySet().stream()
        .filter(name -> name.startsWith("descent/") && name.endsWith("/" + AdamUpdate.ESTIMATE))
        .findFirst()
        .map(state::floats);
  }

  /** Agent 0 adds its weights, which stand in for the model should the next round diverge. */
  final Bundle report(double disagreement) {
    Bundle report = replica.report(self == 0 ? whole : ParameterSlice.NONE);
    boolean validates = shard.validation().count() > 0;
    // Drawn apart from the merge's sample, on which a Gram-weighted merge looks too good.
    ActivationSample judged =
        gossip.sample(plan, validates ? shard.validation() : shard.training(), self, 0);
    if (validates) {
      report.putCount("validates", 1);
    }
    return report
        .put("scores", judged.score(plan.network(), replica.weights))
        .putNumber("disagreement", disagreement);
  }

  @Override
  public Bundle save() {
    return state.put("replica", replica.save()).put("codec", coder.save());
  }
}
