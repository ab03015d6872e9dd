package org.auxin.network.strategy.pipeline;

import java.util.ArrayList;
import java.util.List;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;
import org.jspecify.annotations.Nullable;

/**
 * Runs a pipeline from tick {@code first} of the run, with one superstep for each tick. One more
 * superstep after the last tick puts the messages in flight into the states, where checkpoints
 * cover them, and reports the weights.
 */
record PipelineProgram(
    PipelineStrategy strategy, TrainingPlan plan, int stages, long first, int count)
    implements Program<Shard> {
  private static final String SHARE = "share";

  @Override
  public boolean talks(int from, int to, int partitions) {
    return to == 0 || (Math.abs(from - to) <= 1 && Math.max(from, to) < stages);
  }

  @Override
  public Worker open(PartitionInfo place, Shard shard, Bundle state) {
    return new Member(this, place, shard, state);
  }

  /** One partition: its rows, and its stage if it has one. */
  private static final class Member implements Worker {
    private final PipelineProgram ticks;
    private final BatchFeeder feed;
    private final @Nullable Stage stage;
    private final List<Bundle> arrived = new ArrayList<>();

    Member(PipelineProgram ticks, PartitionInfo place, Shard shard, Bundle state) {
      this.ticks = ticks;
      feed = new BatchFeeder(ticks.plan, place, shard.training());
      stage =
          place.partition() < ticks.stages
              ? ticks.strategy.open(ticks.plan, place.partition(), state.part("stage"))
              : null;
      while (state.has("arrived" + arrived.size())) {
        arrived.add(state.part("arrived" + arrived.size()));
      }
    }

    @Override
    public void step(SuperstepContext context) {
      for (Message message : context.inbox()) {
        arrived.add(message.body());
      }
      if (context.superstep() == ticks.count) {
        if (stage != null) {
          context.report(stage.report());
        }
        return;
      }
      long tick = ticks.first + context.superstep();
      int stride = ticks.strategy.stride(ticks.stages);
      if (tick % stride == 0 && tick / stride < ticks.plan.steps()) {
        context.send(0, new Bundle().put(SHARE, feed.share(tick / stride)));
      }
      if (stage != null) {
        work(stage, context);
      }
    }

    private void work(Stage own, SuperstepContext context) {
      List<Bundle> shares = new ArrayList<>();
      Microbatch batch = null;
      Bundle error = null;
      for (Bundle body : arrived) {
        if (body.has(SHARE)) {
          shares.add(body.part(SHARE));
        } else if (body.has(Stage.UP)) {
          batch = Microbatch.of(body.part(Stage.UP));
        } else {
          error = body.part(Stage.DOWN);
        }
      }
      arrived.clear();
      own.tick(shares.isEmpty() ? batch : feed.join(shares), error, context);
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
