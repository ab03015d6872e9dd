package org.auxin.network.strategy;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.Blas;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TrainingPlan;
import org.auxin.network.codec.FactorCompressor;
import org.auxin.network.codec.Isgq;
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
 * {@link Sync} with {@link Isgq}. Each partition sends its gradient's factors to all. All multiply
 * them out and take the same whole step, so no weights travel and a step is one superstep.
 */
final class FactorSyncWorker implements Worker {
  private final SyncProgram steps;
  private final int self;
  private final ParameterSlice whole;
  private final ParameterSlice reported;
  private final Replica replica;
  private final ScheduledOptimizer optimizer;
  private final Bundle memory;
  private final FactorCompressor factors;

  private FactorSyncWorker(
      SyncProgram steps, Isgq codec, PartitionInfo place, Shard shard, Bundle state) {
    TrainingPlan plan = steps.plan();
    this.steps = steps;
    self = place.partition();
    whole = ParameterSlice.whole(plan.network().parameterSpecs());
    reported = ParameterSlice.cut(whole.parameterSpecs(), place.partitions(), false).get(self);
    replica = new Replica(plan, plan.network(), place, shard.training(), state.part("replica"));
    optimizer = new ScheduledOptimizer(plan, whole, state.part("descent"));
    memory = state.part("codec");
    factors = new FactorCompressor(codec, whole.parameterSpecs(), memory);
  }

  static Program<Shard> program(SyncProgram steps, Isgq codec) {
    return (place, shard, state) -> new FactorSyncWorker(steps, codec, place, shard, state);
  }

  @Override
  public void step(SuperstepContext context) {
    long step = steps.first() + context.superstep();
    if (context.superstep() > 0) {
      List<Bundle> parts = context.inbox().stream().map(Message::body).toList();
      float[] change = replica.gradient;
      long rows = factors.pool(parts, change);
      optimizer.step(change, replica.weights, step - 1, rows, Replica.statistics(parts));
      Blas.axpy(change.length, 1, change, 0, replica.weights, 0);
      replica.average(reported, step - 1, step);
    }
    if (context.superstep() == steps.count()) {
      context.report(replica.report(reported));
      return;
    }
    int rows = replica.learn(step);
    long key = steps.key("factors", step, self);
    Bundle part = factors.contribute(replica.gradient, replica.tape(), rows, key, self);
    context.send(
        IntStream.range(0, context.partitions()).toArray(),
        replica.withStatistics(part, rows, optimizer, whole));
  }

  @Override
  public Bundle save() {
    return new Bundle()
        .put("replica", replica.save())
        .put("descent", optimizer.save())
        .put("codec", memory);
  }
}
