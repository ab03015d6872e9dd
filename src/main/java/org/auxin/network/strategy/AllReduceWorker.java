package org.auxin.network.strategy;

import java.util.List;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TrainingPlan;
import org.auxin.network.worker.Replica;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;

/**
 * {@link Sync} by ring all-reduce. The parameters are cut into one slice for each of the P
 * partitions. In P - 1 hops a slice's gradient goes round the ring, gaining each partition's part,
 * and ends at its owner, who alone holds its optimizer state and works out its change. In P - 1
 * more hops that change goes round.
 */
final class AllReduceWorker implements Worker {
  private final SyncProgram steps;
  private final int self;
  private final int partitions;
  private final List<ParameterSlice> slices;
  private final Replica replica;
  private final ScheduledOptimizer optimizer;
  private final float[] change;
  private final float[] scratch;

  /** For each slice still to be passed on, the rows and statistics that go with its gradient. */
  private final Bundle sums;

  private AllReduceWorker(SyncProgram steps, PartitionInfo place, Shard shard, Bundle state) {
    TrainingPlan plan = steps.plan();
    this.steps = steps;
    self = place.partition();
    partitions = place.partitions();
    slices =
        ParameterSlice.cut(
            plan.network().parameterSpecs(),
            partitions,
            ScheduledOptimizer.needsWholeLayers(plan.config()));
    replica = new Replica(plan, plan.network(), place, shard.training(), state.part("replica"));
    optimizer = new ScheduledOptimizer(plan, slices.get(self), state.part("descent"));
    change = new float[slices.get(self).length()];
    scratch = new float[slices.stream().mapToInt(ParameterSlice::length).max().orElseThrow()];
    sums = state.part("sums");
    if (!sums.isEmpty()) {
      System.arraycopy(state.floats("gradient"), 0, replica.gradient, 0, replica.gradient.length);
    }
  }

  static Program<Shard> program(SyncProgram steps) {
    return new Ring(steps);
  }

  /** The last hop of one step arrives in the first superstep of the next. */
  static int superstepsPerStep(int partitions) {
    return Math.max(1, 2 * (partitions - 1));
  }

  private record Ring(SyncProgram steps) implements Program<Shard> {
    @Override
    public Worker open(PartitionInfo place, Shard shard, Bundle state) {
      return new AllReduceWorker(steps, place, shard, state);
    }

    @Override
    public boolean talks(int from, int to, int partitions) {
      return to == (from + 1) % partitions;
    }
  }

  @Override
  public void step(SuperstepContext context) {
    int done = context.superstep() / superstepsPerStep(partitions);
    int hop = context.superstep() % superstepsPerStep(partitions);
    long step = steps.first() + done;
    if (hop == 0 || hop >= partitions) {
      receiveChange(context, hop > 0);
    }
    if (hop == 0 && done > 0) {
      replica.average(slices.get(self), step - 1, step);
    }
    if (done == steps.count()) {
      context.report(replica.report(slices.get(self)));
    } else if (hop < partitions) {
      if (hop == 0) {
        learn(step);
      }
      reduce(context, step, Math.floorMod(self - 1 - hop, partitions));
    }
  }

  private void learn(long step) {
    int rows = replica.learn(step);
    for (int owner = 0; owner < partitions; owner++) {
      Bundle sum = new Bundle().putCount("rows", rows);
      if (rows > 0) {
        sum.put("statistics", optimizer.statistics(slices.get(owner), replica.tape()));
      }
      sums.put("span" + owner, sum);
    }
  }

  /** Adds this partition's part to a slice's sums, and passes them on or takes the step. */
  private void reduce(SuperstepContext context, long step, int owner) {
    ParameterSlice slice = slices.get(owner);
    Bundle sum = sums.part("span" + owner);
    sums.remove("span" + owner);
    if (context.superstep() % superstepsPerStep(partitions) > 0) {
      Bundle arrived = context.inbox().get(0).body(scratch);
      add(arrived, replica.gradient, slice);
      Collectives.add(sum, arrived.part("sums").copy());
    }
    if (owner != self) {
      context.send(next(), values(replica.gradient, slice.from(), slice).put("sums", sum));
      return;
    }
    System.arraycopy(replica.gradient, slice.from(), change, 0, change.length);
    optimizer.step(change, replica.weights, step, sum.count("rows"), sum.part("statistics"));
    if (partitions > 1) {
      context.send(next(), values(change, 0, slice).putCount("owner", self));
    }
    Blas.axpy(change.length, 1, change, 0, replica.weights, slice.from());
  }

  private void receiveChange(SuperstepContext context, boolean passOn) {
    for (Message message : context.inbox()) {
      Bundle arrived = message.body(scratch);
      if (passOn) {
        context.send(next(), arrived);
      }
      add(arrived, replica.weights, slices.get(arrived.integer("owner")));
    }
  }

  private static Bundle values(float[] values, int from, ParameterSlice slice) {
    return new Bundle().put("values", new Matrix(values, from, slice.length(), 1));
  }

  private static void add(Bundle arrived, float[] vector, ParameterSlice slice) {
    Matrix values = arrived.matrix("values");
    Blas.axpy(slice.length(), 1, values.data, values.offset, vector, slice.from());
  }

  private int next() {
    return (self + 1) % partitions;
  }

  @Override
  public Bundle save() {
    Bundle state = new Bundle().put("replica", replica.save()).put("descent", optimizer.save());
    state.put("sums", sums);
    return sums.isEmpty() ? state : state.put("gradient", replica.gradient);
  }
}
