package org.auxin.network.strategy;

import java.util.List;
import org.auxin.catalogue.Entry;
import org.auxin.math.RandomStreams;
import org.auxin.network.Conductor;
import org.auxin.network.Job;
import org.auxin.network.Shard;
import org.auxin.network.Training;
import org.auxin.network.codec.Coder;
import org.auxin.network.optimizer.Descent;
import org.auxin.network.optimizer.Span;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Message;
import org.auxin.rounds.Place;
import org.auxin.rounds.Program;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Turn;
import org.auxin.rounds.Worker;

/**
 * Synchronous data parallelism by ring all-reduce. The parameters are cut into one span for each of
 * the P partitions. In P - 1 hops a span's gradient goes round the ring, gaining each partition's
 * part, and ends at its owner, who alone holds its optimizer state and works out its change. In P -
 * 1 more hops that change goes round, so all copies of the weights stay equal to the bit.
 */
public record Sync() implements Conductor {
  public static final Entry<Conductor> ENTRY =
      new Entry<>(
          "sync",
          "one step on the gradient of all partitions, summed round a ring",
          "",
          List.of(),
          settings -> new Sync());

  @Override
  public boolean talksEveryBatch() {
    return true;
  }

  @Override
  public Training conduct(Job job, Runner<Shard> runner) {
    return number -> {
      Steps steps = new Steps(job, job.firstStep(number), job.stepsIn(number));
      int rounds = Math.multiplyExact(steps.count, roundsPerStep(runner.partitions())) + 1;
      return Replica.gather(job, runner.run(steps, rounds));
    };
  }

  /** The last hop of one step arrives in the first round of the next. */
  private static int roundsPerStep(int partitions) {
    return Math.max(1, 2 * (partitions - 1));
  }

  private record Steps(Job job, long first, int count) implements Program<Shard> {
    @Override
    public Worker open(Place place, Shard shard, Bundle state) {
      return new RingMember(this, place, shard, state);
    }

    @Override
    public boolean talks(int from, int to, int partitions) {
      return to == (from + 1) % partitions;
    }
  }

  private static final class RingMember implements Worker {
    private final Steps steps;
    private final int self;
    private final int partitions;
    private final List<Span> spans;
    private final Replica replica;
    private final Descent descent;
    private final Coder coder;
    private final float[] change;
    private final float[] room;

    /** For each span still to be passed on, the rows and statistics that go with its gradient. */
    private final Bundle sums;

    RingMember(Steps steps, Place place, Shard shard, Bundle state) {
      Job job = steps.job;
      this.steps = steps;
      self = place.partition();
      partitions = place.partitions();
      spans = Span.cut(job.network().slots(), partitions, Descent.needsWholeLayers(job.recipe()));
      replica = new Replica(job, job.network(), place, shard.training(), state.part("replica"));
      descent = new Descent(job, spans.get(self), state.part("descent"));
      coder = job.recipe().codec().open(state.part("codec"));
      change = new float[spans.get(self).length()];
      room = new float[spans.stream().mapToInt(Span::length).max().orElseThrow()];
      sums = state.part("sums");
      if (!sums.isEmpty()) {
        System.arraycopy(state.floats("gradient"), 0, replica.gradient, 0, replica.gradient.length);
      }
    }

    @Override
    public void step(Turn turn) {
      int done = turn.round() / roundsPerStep(partitions);
      int hop = turn.round() % roundsPerStep(partitions);
      long step = steps.first + done;
      if (hop == 0 || hop >= partitions) {
        receiveChange(turn, hop > 0);
      }
      if (done == steps.count) {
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
        coder.addTo(arrived.part("values"), replica.gradient, span.from());
        Collectives.add(sum, arrived.part("sums").copy());
      }
      long key = RandomStreams.of(steps.job.seed(), "codec", step, self, owner).nextLong();
      if (owner != self) {
        Bundle packed =
            coder.pack(replica.gradient, span.from(), span.length(), "sum" + owner, key);
        turn.send(next(), new Bundle().put("values", packed).put("sums", sum));
        return;
      }
      System.arraycopy(replica.gradient, span.from(), change, 0, change.length);
      descent.step(change, replica.weights, step, sum.count("rows"), sum.part("statistics"));
      // The owner too applies the packed change, which a lossy codec makes differ from its own.
      Bundle packed = coder.pack(change, 0, change.length, "change", key);
      if (partitions > 1) {
        turn.send(next(), new Bundle().put("values", packed).putCount("owner", self));
      }
      coder.addTo(packed, replica.weights, span.from());
    }

    private void receiveChange(Turn turn, boolean passOn) {
      for (Message message : turn.inbox()) {
        Bundle arrived = message.body(room);
        if (passOn) {
          turn.send(next(), arrived);
        }
        int from = spans.get(arrived.integer("owner")).from();
        coder.addTo(arrived.part("values"), replica.weights, from);
      }
    }

    private int next() {
      return (self + 1) % partitions;
    }

    @Override
    public Bundle save() {
      Bundle state = new Bundle().put("replica", replica.save()).put("descent", descent.save());
      state.put("codec", coder.save()).put("sums", sums);
      return sums.isEmpty() ? state : state.put("gradient", replica.gradient);
    }
  }
}
