package org.auxin.network.strategy.gossip;

import java.util.List;
import java.util.Optional;
import org.auxin.math.Blas;
import org.auxin.math.RandomStreams;
import org.auxin.network.TrainingPlan;
import org.auxin.network.merge.InputWhitening;
import org.auxin.network.merge.MixingMatrix;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.optim.AdamUpdate;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;

/**
 * An agent that learns the classes of others by gradient tracking. It steps along {@code g + c},
 * its own gradient plus a correction. After a few steps it sends its weights x and the mean z of
 * those directions, and mixes: {@code x_i = sum_j pi_ij x_j} and {@code c_i += sum_j pi_ij z_j -
 * z_i}.
 *
 * <p>The corrections always sum to zero, and rest only when all z are equal. Every agent then
 * follows the gradient of all rows, so the optimum of all rows is a fixed point. Under averaging
 * alone it is not.
 */
final class TrackingAgent extends Agent {
  private static final String CORRECTION = "correction";
  private static final String DIRECTION = "direction";

  private final Round round;
  private final InputWhitening whitening;
  private final float[] correction;

  /**
   * A round's steps, in nearly equal runs that each end with an exchange. It takes one superstep
   * more than it has exchanges.
   */
  record Round(
      Gossip gossip,
      TrainingPlan plan,
      MixingMatrix mixing,
      Bundle whitening,
      int number,
      int exchanges)
      implements Program<Shard> {
    long start(int run) {
      return plan.firstStep(number) + (long) plan.stepsIn(number) * run / exchanges;
    }

    @Override
    public Worker open(PartitionInfo place, Shard shard, Bundle state) {
      return new TrackingAgent(this, place, shard, state);
    }

    @Override
    public boolean talks(int from, int to, int partitions) {
      return mixing.links(from, to);
    }
  }

  private TrackingAgent(Round round, PartitionInfo place, Shard shard, Bundle state) {
    super(round.gossip, round.plan, place, shard, state);
    this.round = round;
    whitening = new InputWhitening(plan.network().blocks(), round.whitening.floats("basis"));
    correction = state.has(CORRECTION) ? state.floats(CORRECTION) : new float[whole.length()];
  }

  @Override
  public void step(SuperstepContext context) {
    int run = context.superstep();
    double disagreement = run == 0 ? 0 : mix(context.inbox());
    if (run < round.exchanges) {
      send(context, train(round.start(run), round.start(run + 1)), round.start(run + 1));
    } else {
      gossip
          .sample(plan, shard.training(), self, 0)
          .calibrate(plan.network().blocks(), replica.weights);
      context.report(report(disagreement));
    }
  }

  /** Takes the steps, and returns their mean direction. */
  private float[] train(long first, long end) {
    ScheduledOptimizer optimizer = new ScheduledOptimizer(plan, whole, state.part("descent"));
    float[] gradient = replica.gradient;
    float[] mean = new float[gradient.length];
    // All divide by the same rows, so that a shard counts by its size. One without rows still
    // passes corrections on.
    long rows = Math.max(1, plan.batch() / plan.counts().length);
    for (long step = first; step < end; step++) {
      Bundle statistics =
          replica.learn(step) > 0 ? optimizer.statistics(whole, replica.tape()) : new Bundle();
      MovingAverages.blend(gradient, 1, correction, 1);
      Blas.axpy(mean.length, 1f / (float) (end - first), gradient, 0, mean, 0);
      whitening.apply(gradient);
      optimizer.step(gradient, replica.weights, step, rows, statistics);
      whitening.apply(gradient);
      Blas.axpy(gradient.length, 1, gradient, 0, replica.weights, 0);
    }
    state.put("descent", optimizer.save());
    return mean;
  }

  private void send(SuperstepContext context, float[] direction, long step) {
    long key = RandomStreams.of(plan.seed(), DIRECTION, step, self).nextLong();
    Bundle packed = coder.pack(direction, 0, direction.length, DIRECTION, key);
    Bundle body =
        new Bundle().put(DIRECTION, packed).put("weights", messages.pack(replica.weights, step));
    estimate().ifPresent(own -> body.put(AdamUpdate.ESTIMATE, own));
    context.send(round.mixing.neighbours(self), body);
    // The sum of the corrections stays zero only if the agent mixes what its neighbours unpack.
    state.put(DIRECTION, unpacked(packed));
  }

  /**
   * Mixes, and returns the mean distance to the neighbours' weights, relative to the own ones'
   * norm.
   */
  private double mix(List<Message> inbox) {
    double[] shares = round.mixing.shares(self);
    int length = whole.length();
    float[] own = replica.weights.clone();
    float[] difference = new float[length];
    float[] direction = state.floats(DIRECTION);
    state.remove(DIRECTION);
    Optional<float[]> estimate = estimate();
    estimate.ifPresent(sum -> Blas.scale(length, (float) shares[self], sum, 0));
    double distance = 0;
    for (Message message : inbox) {
      Bundle body = message.body();
      float share = (float) shares[message.from];
      subtract(messages.unpack(message.from, body.part("weights")), own, difference);
      distance += Blas.length(length, difference, 0);
      Blas.axpy(length, share, difference, 0, replica.weights, 0);
      subtract(unpacked(body.part(DIRECTION)), direction, difference);
      Blas.axpy(length, share, difference, 0, correction, 0);
      estimate.ifPresent(
          sum -> Blas.axpy(length, share, body.floats(AdamUpdate.ESTIMATE), 0, sum, 0));
    }
    return distance / Math.max(1, inbox.size()) / Blas.length(length, own, 0);
  }

  private Optional<float[]> estimate() {
    return gossip.mixesEstimate(plan.config()) ? Agent.estimate(state) : Optional.empty();
  }

  private float[] unpacked(Bundle packed) {
    float[] values = new float[whole.length()];
    coder.addTo(packed, values, 0, values.length);
    return values;
  }

  private static void subtract(float[] first, float[] second, float[] out) {
    for (int i = 0; i < out.length; i++) {
      out[i] = first[i] - second[i];
    }
  }

  @Override
  public Bundle save() {
    return super.save().put(CORRECTION, correction);
  }
}
