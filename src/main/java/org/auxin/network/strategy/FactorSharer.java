package org.auxin.network.strategy;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.Blas;
import org.auxin.network.Job;
import org.auxin.network.Shard;
import org.auxin.network.codec.Factors;
import org.auxin.network.codec.Isgq;
import org.auxin.network.optimizer.Descent;
import org.auxin.network.optimizer.Span;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.Place;
import org.auxin.rounds.Program;
import org.auxin.rounds.Turn;
import org.auxin.rounds.Worker;

/**
 * {@link Sync} with {@link Isgq}. Each partition sends its gradient's factors to all. All multiply
 * them out and take the same whole step, so no weights travel and a step is one round.
 */
final class FactorSharer implements Worker {
  private final Steps steps;
  private final int self;
  private final Span whole;
  private final Replica replica;
  private final Descent descent;
  private final Bundle memory;
  private final Factors factors;

  private FactorSharer(Steps steps, Isgq codec, Place place, Shard shard, Bundle state) {
    Job job = steps.job();
    this.steps = steps;
    self = place.partition();
    whole = Span.whole(job.network().slots());
    replica = new Replica(job, job.network(), place, shard.training(), state.part("replica"));
    descent = new Descent(job, whole, state.part("descent"));
    memory = state.part("codec");
    factors = new Factors(codec, whole.slots(), memory);
  }

  static Program<Shard> program(Steps steps, Isgq codec) {
    return (place, shard, state) -> new FactorSharer(steps, codec, place, shard, state);
  }

  @Override
  public void step(Turn turn) {
    long step = steps.first() + turn.round();
    if (turn.round() > 0) {
      List<Bundle> parts = turn.inbox().stream().map(Message::body).toList();
      float[] change = replica.gradient;
      long rows = factors.pool(parts, change);
      descent.step(change, replica.weights, step - 1, rows, Replica.statistics(parts));
      Blas.axpy(change.length, 1, change, 0, replica.weights, 0);
    }
    if (turn.round() == steps.count()) {
      turn.report(replica.report(Span.cut(whole.slots(), turn.partitions(), false).get(self)));
      return;
    }
    int rows = replica.learn(step);
    long key = steps.key("factors", step, self);
    Bundle part = factors.contribute(replica.gradient, replica.tape(), rows, key, self);
    turn.send(
        IntStream.range(0, turn.partitions()).toArray(),
        replica.withStatistics(part, rows, descent, whole));
  }

  @Override
  public Bundle save() {
    return new Bundle()
        .put("replica", replica.save())
        .put("descent", descent.save())
        .put("codec", memory);
  }
}
