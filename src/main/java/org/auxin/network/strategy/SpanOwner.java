package org.auxin.network.strategy;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.network.Job;
import org.auxin.network.Shard;
import org.auxin.network.codec.Coder;
import org.auxin.network.codec.Route;
import org.auxin.network.optimizer.Descent;
import org.auxin.network.optimizer.Span;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.Place;
import org.auxin.rounds.Program;
import org.auxin.rounds.Turn;
import org.auxin.rounds.Worker;

/**
 * {@link Sync} with a lossy codec. Each partition sends its part of a span's gradient straight to
 * the span's owner, who takes the step and sends the packed change to all. That is as many values
 * as a ring sends, but a ring would pack a sum anew at each hop and pile up the errors.
 */
final class SpanOwner implements Worker {
  private final Steps steps;
  private final int self;
  private final List<Span> spans;
  private final Replica replica;
  private final Descent descent;
  private final Coder coder;
  private final float[] change;
  private final int[] everyone;

  private SpanOwner(Steps steps, Place place, Shard shard, Bundle state) {
    Job job = steps.job();
    int partitions = place.partitions();
    this.steps = steps;
    self = place.partition();
    spans = Span.cut(job.network().slots(), partitions, Descent.needsWholeLayers(job.recipe()));
    replica = new Replica(job, job.network(), place, shard.training(), state.part("replica"));
    descent = new Descent(job, spans.get(self), state.part("descent"));
    coder = new Coder(job.recipe().codec(), partitions, state.part("codec"));
    change = new float[spans.get(self).length()];
    everyone = IntStream.range(0, partitions).toArray();
  }

  static Program<Shard> program(Steps steps) {
    return (place, shard, state) -> new SpanOwner(steps, place, shard, state);
  }

  @Override
  public void step(Turn turn) {
    int done = turn.round() / 2;
    if (turn.round() % 2 == 1) {
      descend(turn, steps.first() + done);
      return;
    }
    // The owner too applies the packed change, not its own exact one.
    for (Message message : turn.inbox()) {
      Span span = spans.get(message.from);
      coder.addTo(message.body(), replica.weights, span.from(), span.length());
    }
    if (done == steps.count()) {
      turn.report(replica.report(spans.get(self)));
    } else {
      learn(turn, steps.first() + done);
    }
  }

  private void learn(Turn turn, long step) {
    int rows = replica.learn(step);
    for (int owner : everyone) {
      Span span = spans.get(owner);
      Route route =
          new Route("sum" + owner, steps.key("sum", step, owner), self, owner, everyone.length);
      Bundle part = coder.contribute(replica.gradient, span.from(), span.length(), rows, route);
      turn.send(owner, replica.withStatistics(part, rows, descent, span));
    }
  }

  private void descend(Turn turn, long step) {
    List<Bundle> parts = turn.inbox().stream().map(Message::body).toList();
    long rows = coder.pool(parts, change, "sum");
    descent.step(change, replica.weights, step, rows, Replica.statistics(parts));
    turn.send(
        everyone, coder.pack(change, 0, change.length, "change", steps.key("change", step, self)));
  }

  @Override
  public Bundle save() {
    return new Bundle()
        .put("replica", replica.save())
        .put("descent", descent.save())
        .put("codec", coder.save());
  }
}
