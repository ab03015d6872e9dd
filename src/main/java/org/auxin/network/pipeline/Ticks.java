package org.auxin.network.pipeline;

import java.util.ArrayList;
import java.util.List;
import org.auxin.network.Job;
import org.auxin.network.Shard;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.Place;
import org.auxin.rounds.Program;
import org.auxin.rounds.Turn;
import org.auxin.rounds.Worker;
import org.jspecify.annotations.Nullable;

/**
 * A pipeline's clock, from tick {@code first} of the run. One more round after the last tick puts
 * the messages in flight into the states, where checkpoints cover them, and reports the weights.
 */
record Ticks(Staged strategy, Job job, int stages, long first, int count)
    implements Program<Shard> {
  private static final String SHARE = "share";

  @Override
  public boolean talks(int from, int to, int partitions) {
    return to == 0 || (Math.abs(from - to) <= 1 && Math.max(from, to) < stages);
  }

  @Override
  public Worker open(Place place, Shard shard, Bundle state) {
    return new Member(this, place, shard, state);
  }

  /** One partition: its rows, and its stage if it has one. */
  private static final class Member implements Worker {
    private final Ticks ticks;
    private final Feed feed;
    private final @Nullable Stage stage;
    private final List<Bundle> arrived = new ArrayList<>();

    Member(Ticks ticks, Place place, Shard shard, Bundle state) {
      this.ticks = ticks;
      feed = new Feed(ticks.job, place, shard.training());
      stage =
          place.partition() < ticks.stages
              ? ticks.strategy.open(ticks.job, place.partition(), state.part("stage"))
              : null;
      while (state.has("arrived" + arrived.size())) {
        arrived.add(state.part("arrived" + arrived.size()));
      }
    }

    @Override
    public void step(Turn turn) {
      for (Message message : turn.inbox()) {
        arrived.add(message.body());
      }
      if (turn.round() == ticks.count) {
        if (stage != null) {
          turn.report(stage.report());
        }
        return;
      }
      long tick = ticks.first + turn.round();
      int stride = ticks.strategy.stride(ticks.stages);
      if (tick % stride == 0 && tick / stride < ticks.job.steps()) {
        turn.send(0, new Bundle().put(SHARE, feed.share(tick / stride)));
      }
      if (stage != null) {
        work(stage, turn);
      }
    }

    private void work(Stage own, Turn turn) {
      List<Bundle> shares = new ArrayList<>();
      Parcel batch = null;
      Bundle error = null;
      for (Bundle body : arrived) {
        if (body.has(SHARE)) {
          shares.add(body.part(SHARE));
        } else if (body.has(Stage.UP)) {
          batch = Parcel.of(body.part(Stage.UP));
        } else {
          error = body.part(Stage.DOWN);
        }
      }
      arrived.clear();
      own.tick(shares.isEmpty() ? batch : feed.join(shares), error, turn);
    }

    @Override
    public Bundle save() {
      Bundle state = stage == null ? new Bundle() : new Bundle().put("stage", stage.save());
      for (int i = 0; i < arrived.size(); i++) {
        state.put("arrived" + i, arrived.get(i));
      }
      return state;
    }
  }
}
