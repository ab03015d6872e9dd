package org.auxin.network.strategy;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.compress.Route;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TrainingPlan;
import org.auxin.network.codec.ErrorFeedbackCoder;
import org.auxin.network.worker.Replica;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;

/**
 * {@link Sync} with a lossy codec. Each partition sends its part of a slice's gradient straight to
 * the slice's owner, who takes the step and sends the packed change to all. That is as many values
 * as a ring sends, but a ring would pack a sum anew at each hop and pile up the errors.
 */
final class CompressedSyncWorker implements Worker {
  private final SyncProgram steps;
  private final int self;
  private final List<ParameterSlice> slices;
  private final Replica replica;
  private final ScheduledOptimizer optimizer;
  private final ErrorFeedbackCoder coder;
  private final float[] change;
  private final int[] everyone;

  private CompressedSyncWorker(SyncProgram steps, PartitionInfo place, Shard shard, Bundle state) {
    TrainingPlan plan = steps.plan();
    int partitions = place.partitions();
    this.steps = steps;
    self = place.partition();
    slices =
        ParameterSlice.cut(
            plan.network().parameterSpecs(),
            partitions,
            ScheduledOptimizer.needsWholeLayers(plan.config()));
    replica = new Replica(plan, plan.network(), place, shard.training(), state.part("replica"));
    optimizer = new ScheduledOptimizer(plan, slices.get(self), state.part("descent"));
    coder = new ErrorFeedbackCoder(plan.config().codec(), partitions, state.part("codec"));
    change = new float[slices.get(self).length()];
    everyone = IntStream.range(0, partitions).toArray();
  }

  static Program<Shard> program(SyncProgram steps) {
    return (place, shard, state) -> new CompressedSyncWorker(steps, place, shard, state);
  }

  @Override
  public void step(SuperstepContext context) {
    int done = context.superstep() / 2;
    if (context.superstep() % 2 == 1) {
      descend(context, steps.first() + done);
      return;
    }
    // The owner too applies the packed change, not its own exact one.
    for (Message message : context.inbox()) {
      ParameterSlice slice = slices.get(message.from);
      coder.addTo(message.body(), replica.weights, slice.from(), slice.length());
    }
    if (done > 0) {
      replica.average(slices.get(self), steps.first() + done - 1, steps.first() + done);
    }
    if (done == steps.count()) {
      context.report(replica.report(slices.get(self)));
    } else {
      learn(context, steps.first() + done);
    }
  }

  private void learn(SuperstepContext context, long step) {
    int rows = replica.learn(step);
    for (int owner : everyone) {
      ParameterSlice slice = slices.get(owner);
      Route route =
          new Route("sum" + owner, steps.key("sum", step, owner), self, owner, everyone.length);
      Bundle part = coder.contribute(replica.gradient, slice.from(), slice.length(), rows, route);
      context.send(owner, replica.withStatistics(part, rows, optimizer, slice));
    }
  }

  private void descend(SuperstepContext context, long step) {
    List<Bundle> parts = context.inbox().stream().map(Message::body).toList();
    long rows = coder.pool(parts, change, "sum");
    optimizer.step(change, replica.weights, step, rows, Replica.statistics(parts));
    context.send(
        everyone, coder.pack(change, 0, change.length, "change", steps.key("change", step, self)));
  }

  @Override
  public Bundle save() {
    return new Bundle()
        .put("replica", replica.save())
        .put("descent", optimizer.save())
        .put("codec", coder.save());
  }
}
