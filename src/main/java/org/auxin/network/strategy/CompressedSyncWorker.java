package org.auxin.network.strategy;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.compress.Route;
import org.auxin.network.Codec;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TrainingPlan;
import org.auxin.network.codec.ErrorFeedbackCoder;
import org.auxin.network.codec.Syndrome;
import org.auxin.network.codec.SyndromeExchange;
import org.auxin.network.worker.Replica;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;
import org.jspecify.annotations.Nullable;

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
  private final @Nullable SyndromeExchange syndromes;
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
    syndromes =
        plan.config().codec() instanceof Syndrome codec
            ? new SyndromeExchange(codec, place, change.length, state.part("syndromes"))
            : null;
    everyone = IntStream.range(0, partitions).toArray();
  }

  /** Syndromes need two more, for the owner's reply and for what must be sent again. */
  static int superstepsPerStep(Codec codec) {
    return codec instanceof Syndrome ? 4 : 2;
  }

  static Program<Shard> program(SyncProgram steps) {
    return (place, shard, state) -> new CompressedSyncWorker(steps, place, shard, state);
  }

  @Override
  public void step(SuperstepContext context) {
    int phases = superstepsPerStep(steps.plan().config().codec());
    int done = context.superstep() / phases;
    int phase = context.superstep() % phases;
    if (phase == 0) {
      applyAndLearn(context, done);
    } else if (syndromes == null) {
      descend(context, context.inbox().stream().map(Message::body).toList(), steps.first() + done);
    } else if (phase == 1) {
      syndromes.decode(context);
    } else if (phase == 2) {
      syndromes.resend(context);
    } else {
      descend(context, syndromes.parts(context), steps.first() + done);
    }
  }

  private void applyAndLearn(SuperstepContext context, int done) {
    // The owner too applies the packed change, not its own exact one.
    for (Message message : context.inbox()) {
      ParameterSlice slice = slices.get(message.from);
      coder.addTo(message.body(), replica.weights, slice.from(), slice.length());
    }
    if (done > 0) {
      replica.average(slices.get(self), steps.first() + done - 1, steps.first() + done);
    }
    if (done == steps.count()) {
      Bundle report = replica.report(slices.get(self));
      context.report(syndromes == null ? report : syndromes.report(report));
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
      Bundle whole = replica.withStatistics(part, rows, optimizer, slice);
      context.send(
          owner, syndromes == null ? whole : syndromes.offer(owner, whole, slice.length()));
    }
  }

  private void descend(SuperstepContext context, List<Bundle> parts, long step) {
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
        .put("codec", coder.save())
        .put("syndromes", syndromes == null ? new Bundle() : syndromes.save());
  }
}
