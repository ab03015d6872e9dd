package org.auxin.network.strategy;

import java.util.List;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Job;
import org.auxin.network.Shard;
import org.auxin.network.optimizer.Descent;
import org.auxin.network.optimizer.Span;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Message;
import org.auxin.rounds.Place;
import org.auxin.rounds.Program;
import org.auxin.rounds.Turn;
import org.auxin.rounds.Worker;

/**
 * {@link Sync} by ring all-reduce. The parameters are cut into one span for each of the P
 * partitions. In P - 1 hops a span's gradient goes round the ring, gaining each partition's part,
 * and ends at its owner, who alone holds its optimizer state and works out its change. In P - 1
 * more hops that change goes round.
 */
final class RingMember implements Worker {
  private final Steps steps;
  private final int self;
  private final int partitions;
  private final List<Span> spans;
  private final Replica replica;
  private final Descent descent;
  private final float[] change;
  private final float[] room;

  /** For each span still to be passed on, the rows and statistics that go with its gradient. */
  private final Bundle sums;

  private RingMember(Steps steps, Place place, Shard shard, Bundle state) {
    Job job = steps.job();
    this.steps = steps;
    self = place.partition();
    partitions = place.partitions();
    spans = Span.cut(job.network().slots(), partitions, Descent.needsWholeLayers(job.recipe()));
    replica = new Replica(job, job.network(), place, shard.training(), state.part("replica"));
    descent = new Descent(job, spans.get(self), state.part("descent"));
    change = new float[spans.get(self).length()];
    room = new float[spans.stream().mapToInt(Span::length).max().orElseThrow()];
    sums = state.part("sums");
    if (!sums.isEmpty()) {
      System.arraycopy(state.floats("gradient"), 0, replica.gradient, 0, replica.gradient.length);
    }
  }

  static Program<Shard> program(Steps steps) {
    return new Ring(steps);
  }

  /** The last hop of one step arrives in the first round of the next. */
  static int roundsPerStep(int partitions) {
    return Math.max(1, 2 * (partitions - 1));
  }

  private record Ring(Steps steps) implements Program<Shard> {
    @Override
    public Worker open(Place place, Shard shard, Bundle state) {
      return new RingMember(steps, place, shard, state);
    }

    @Override
    public boolean talks(int from, int to, int partitions) {
      return to == (from + 1) % partitions;
    }
  }

  @Override
  public void step(Turn turn) {
    int done = turn.round() / roundsPerStep(partitions);
    int hop = turn.round() % roundsPerStep(partitions);
    long step = steps.first() + done;
    if (hop == 0 || hop >= partitions) {
      receiveChange(turn, hop > 0);
    }
    if (done == steps.count()) {
      turn.report(replica.report(spans.get(self)));
    } else if (hop < partitions) {
      if (hop == 0) {
        learn(step);
      }
      reduce(turn, step, Math.floorMod(self - 1 - hop, partitions));
    }
  }

  private void learn(long step) {
    int rows = replica.learn(step);
    for (int owner = 0; owner < partitions; owner++) {
      Bundle sum = new Bundle().putCount("rows", rows);
      if (rows > 0) {
        sum.put("statistics", descent.statistics(spans.get(owner), replica.tape()));
      }
      sums.put("span" + owner, sum);
    }
  }

  /** Adds this partition's part to a span's sums, and passes them on or takes the step. */
  private void reduce(Turn turn, long step, int owner) {
    Span span = spans.get(owner);
    Bundle sum = sums.part("span" + owner);
    sums.remove("span" + owner);
    if (turn.round() % roundsPerStep(partitions) > 0) {
      Bundle arrived = turn.inbox().get(0).body(room);
      add(arrived, replica.gradient, span);
      Collectives.add(sum, arrived.part("sums").copy());
    }
    if (owner != self) {
      turn.send(next(), values(replica.gradient, span.from(), span).put("sums", sum));
      return;
    }
    System.arraycopy(replica.gradient, span.from(), change, 0, change.length);
    descent.step(change, replica.weights, step, sum.count("rows"), sum.part("statistics"));
    if (partitions > 1) {
      turn.send(next(), values(change, 0, span).putCount("owner", self));
    }
    Blas.axpy(change.length, 1, change, 0, replica.weights, span.from());
  }

  private void receiveChange(Turn turn, boolean passOn) {
    for (Message message : turn.inbox()) {
      Bundle arrived = message.body(room);
      if (passOn) {
        turn.send(next(), arrived);
      }
      add(arrived, replica.weights, spans.get(arrived.integer("owner")));
    }
  }

  private static Bundle values(float[] values, int from, Span span) {
    return new Bundle().put("values", new Matrix(values, from, span.length(), 1));
  }

  private static void add(Bundle arrived, float[] vector, Span span) {
    Matrix values = arrived.matrix("values");
    Blas.axpy(span.length(), 1, values.data, values.offset, vector, span.from());
  }

  private int next() {
    return (self + 1) % partitions;
  }

  @Override
  public Bundle save() {
    Bundle state = new Bundle().put("replica", replica.save()).put("descent", descent.save());
    state.put("sums", sums);
    return sums.isEmpty() ? state : state.put("gradient", replica.gradient);
  }
}
