package org.auxin.network.strategy;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.catalogue.Entry;
import org.auxin.catalogue.Option;
import org.auxin.network.Conductor;
import org.auxin.network.Job;
import org.auxin.network.Shard;
import org.auxin.network.Training;
import org.auxin.network.optimizer.Descent;
import org.auxin.network.optimizer.Span;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.Place;
import org.auxin.rounds.Program;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Turn;
import org.auxin.rounds.Worker;

/**
 * Local SGD: every partition takes some steps alone, and then all adopt the mean of their changes,
 * weighted by the rows behind each. Each partition averages one span of the parameters for all, so
 * a merge takes two rounds however many partitions there are. Optimizer state stays local.
 *
 * @param period the most steps between two merges; a round always ends with one
 */
public record LocalSgd(int period) implements Conductor {
  private static final Option<Integer> PERIOD =
      Option.integer("local-sgd.steps", 50, 1, Integer.MAX_VALUE, "the most steps between merges");

  public static final Entry<Conductor> ENTRY =
      new Entry<>(
          "local-sgd",
          "partitions step alone and average their weights now and then",
          "",
          List.of(PERIOD),
          settings -> new LocalSgd(settings.get(PERIOD)));

  @Override
  public Training conduct(Job job, Runner<Shard> runner) {
    return number -> {
      int steps = job.stepsIn(number);
      int merges = (steps - 1) / period + 1;
      Stretches stretches = new Stretches(job, job.firstStep(number), steps, merges);
      return Replica.gather(job, runner.run(stretches, 2 * merges + 1));
    };
  }

  /** Steps in {@code count} nearly equal stretches, each followed by a merge. */
  private record Stretches(Job job, long first, int steps, int count) implements Program<Shard> {
    long start(int stretch) {
      return first + (long) steps * stretch / count;
    }

    @Override
    public Worker open(Place place, Shard shard, Bundle state) {
      return new Member(this, place, shard, state);
    }
  }

  /** Between rounds the replica holds the weights of the last merge. */
  private static final class Member implements Worker {
    private final Stretches stretches;
    private final Span whole;
    private final List<Span> spans;
    private final Replica replica;
    private final Descent descent;
    private final Changes changes;

    Member(Stretches stretches, Place place, Shard shard, Bundle state) {
      Job job = stretches.job;
      this.stretches = stretches;
      whole = Span.whole(job.network().slots());
      spans = Span.cut(whole.slots(), place.partitions(), false);
      replica = new Replica(job, job.network(), place, shard.training(), state.part("replica"));
      descent = new Descent(job, whole, state.part("descent"));
      changes = new Changes(job, place, state.part("codec"));
    }

    @Override
    public void step(Turn turn) {
      int stretch = turn.round() / 2;
      if (turn.round() % 2 == 1) {
        average(turn, stretch);
        return;
      }
      for (Message mean : turn.inbox()) {
        changes.adopt(piece(mean.from), mean.body(), replica.weights);
      }
      if (stretch == stretches.count) {
        turn.report(replica.report(spans.get(turn.partition())));
      } else {
        train(turn, stretch);
      }
    }

    private void train(Turn turn, int stretch) {
      float[] merged = replica.weights.clone();
      long rows = 0;
      for (long step = stretches.start(stretch); step < stretches.start(stretch + 1); step++) {
        rows += replica.stepAlone(step, descent, whole);
      }
      for (int owner = 0; owner < spans.size(); owner++) {
        long step = stretches.start(stretch);
        turn.send(owner, changes.offer(piece(owner), replica.weights, merged, rows, step));
      }
    }

    private void average(Turn turn, int stretch) {
      Changes.Piece own = piece(turn.partition());
      float[] mean = changes.mean(own, turn.inbox().stream().map(Message::body).toList());
      int[] everyone = IntStream.range(0, turn.partitions()).toArray();
      turn.send(everyone, changes.announce(own, mean, stretches.start(stretch)));
    }

    private Changes.Piece piece(int owner) {
      return new Changes.Piece(spans.get(owner).from(), spans.get(owner).length(), owner);
    }

    @Override
    public Bundle save() {
      return new Bundle()
          .put("replica", replica.save())
          .put("descent", descent.save())
          .put("codec", changes.save());
    }
  }
}
