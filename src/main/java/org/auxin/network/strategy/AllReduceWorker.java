package org.auxin.network.strategy;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TrainingPlan;
import org.auxin.network.worker.Replica;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Butterfly;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Program;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;

/**
 * {@link Sync} by a {@link Butterfly} all-reduce. The parameters are cut into one slice for each of
 * the P partitions. In log2 P hops a slice's gradient gains every partition's part and ends at its
 * owner, who alone holds its optimizer state and works out its change. In as many more hops that
 * change reaches all.
 */
final class AllReduceWorker implements Worker {
  private final SyncProgram steps;
  private final int self;
  private final int levels;
  private final List<ParameterSlice> slices;
  private final String[] names;
  private final List<List<Butterfly.Transfer>> outgoing = new ArrayList<>();
  private final List<List<Butterfly.Transfer>> incoming = new ArrayList<>();

  /** Its gradient holds a slice's sum on the way to the owner, and its change on the way back. */
  private final Replica replica;

  private final ScheduledOptimizer optimizer;
  private final float[] change;
  private final float[] scratch;

  /** For each slice, the rows and the optimizer's statistics that go with its sum so far. */
  private final long[] rows;

  private final Bundle statistics;
  private boolean withinStep;

  private AllReduceWorker(SyncProgram steps, PartitionInfo place, Shard shard, Bundle state) {
    TrainingPlan plan = steps.plan();
    this.steps = steps;
    self = place.partition();
    Butterfly butterfly = new Butterfly(place.partitions());
    levels = butterfly.levels();
    for (int level = 0; level < levels; level++) {
      outgoing.add(butterfly.outgoing(level, self));
      incoming.add(butterfly.incoming(level, self));
    }
    slices =
        ParameterSlice.cut(
            plan.network().parameterSpecs(),
            place.partitions(),
            ScheduledOptimizer.needsWholeLayers(plan.config()));
    names = IntStream.range(0, slices.size()).mapToObj(Integer::toString).toArray(String[]::new);
    replica = new Replica(plan, plan.network(), place, shard.training(), state.part("replica"));
    optimizer = new ScheduledOptimizer(plan, slices.get(self), state.part("descent"));
    change = new float[slices.get(self).length()];
    scratch = new float[largestMessage()];
    withinStep = state.has("gradient");
    rows = withinStep ? state.longs("rows") : new long[slices.size()];
    statistics = state.part("statistics");
    if (withinStep) {
      System.arraycopy(state.floats("gradient"), 0, replica.gradient, 0, replica.gradient.length);
    }
  }

  static Program<Shard> program(SyncProgram steps) {
    return new AllReduce(steps);
  }

  /** The last hop of one step arrives in the first superstep of the next. */
  static int superstepsPerStep(int partitions) {
    return Math.max(1, 2 * new Butterfly(partitions).levels());
  }

  private record AllReduce(SyncProgram steps) implements Program<Shard> {
    @Override
    public Worker open(PartitionInfo place, Shard shard, Bundle state) {
      return new AllReduceWorker(steps, place, shard, state);
    }

    @Override
    public boolean talks(int from, int to, int partitions) {
      Butterfly butterfly = new Butterfly(partitions);
      return butterfly.sends(from, to) || butterfly.sends(/* from= */ to, /* to= */ from);
    }

    @Override
    public boolean talksIn(int superstep, int from, int to, int partitions) {
      Butterfly butterfly = new Butterfly(partitions);
      int hops = superstepsPerStep(partitions);
      int hop = superstep % hops;
      int level = Butterfly.levelOf(from, to);
      return hop == level
          ? butterfly.sends(from, to)
          : hop == hops - 1 - level && butterfly.sends(/* from= */ to, /* to= */ from);
    }
  }

  @Override
  public void step(SuperstepContext context) {
    int hops = superstepsPerStep(slices.size());
    int done = context.superstep() / hops;
    int hop = context.superstep() % hops;
    long step = steps.first() + done;
    for (Message message : context.inbox()) {
      if (hop > 0 && hop <= levels) {
        addSums(message.body(scratch), slicesOf(incoming.get(hop - 1), message.from));
      } else {
        int level = (hops - hop) % hops;
        applyChanges(message.body(scratch), slicesOf(outgoing.get(level), message.from), level > 0);
      }
    }
    withinStep = done < steps.count() && hop < hops - 1;
    if (hop == 0) {
      if (done > 0) {
        replica.average(slices.get(self), step - 1, step);
      }
      if (done == steps.count()) {
        context.report(replica.report(slices.get(self)));
        return;
      }
      learn(step);
    }
    if (hop == levels) {
      descend(step);
    }
    if (hop < levels) {
      outgoing.get(hop).forEach(transfer -> context.send(transfer.peer(), sums(transfer.slices())));
    } else if (levels > 0) {
      for (Butterfly.Transfer transfer : incoming.get(hops - 1 - hop)) {
        context.send(transfer.peer(), values(transfer.slices()));
      }
    }
  }

  private void learn(long step) {
    int count = replica.learn(step);
    Arrays.fill(rows, count);
    for (int slice = 0; count > 0 && slice < names.length; slice++) {
      statistics.put(names[slice], optimizer.statistics(slices.get(slice), replica.tape()));
    }
  }

  /** Takes the step for this partition's own slice, whose sum is complete. */
  private void descend(long step) {
    int from = slices.get(self).from();
    System.arraycopy(replica.gradient, from, change, 0, change.length);
    optimizer.step(change, replica.weights, step, rows[self], statistics.part(names[self]));
    statistics.remove(names[self]);
    Blas.axpy(change.length, 1, change, 0, replica.weights, from);
    if (levels > 0) {
      System.arraycopy(change, 0, replica.gradient, from, change.length);
    }
  }

  /** All slices that a partition holds are sums over the same block, and so over the same rows. */
  private Bundle sums(int[] handedOver) {
    Bundle message = values(handedOver).putCount("rows", rows[handedOver[0]]);
    for (int i = 0; i < handedOver.length && !statistics.isEmpty(); i++) {
      String name = names[handedOver[i]];
      message.put("statistics/" + name, statistics.part(name));
      statistics.remove(name);
    }
    return message;
  }

  private Bundle values(int[] sent) {
    Bundle message = new Bundle();
    for (int index : sent) {
      ParameterSlice slice = slices.get(index);
      message.put(names[index], new Matrix(replica.gradient, slice.from(), slice.length(), 1));
    }
    return message;
  }

  private void addSums(Bundle message, int[] arrived) {
    for (int index : arrived) {
      add(message.matrix(names[index]), replica.gradient, index);
      rows[index] += message.count("rows");
    }
    Collectives.add(statistics, message.part("statistics").copy());
  }

  private void applyChanges(Bundle message, int[] arrived, boolean passOn) {
    for (int index : arrived) {
      Matrix values = message.matrix(names[index]);
      add(values, replica.weights, index);
      if (passOn) {
        System.arraycopy(
            values.data, values.offset, replica.gradient, slices.get(index).from(), values.size());
      }
    }
  }

  private void add(Matrix values, float[] vector, int slice) {
    Blas.axpy(values.size(), 1, values.data, values.offset, vector, slices.get(slice).from());
  }

  private static int[] slicesOf(List<Butterfly.Transfer> transfers, int peer) {
    for (Butterfly.Transfer transfer : transfers) {
      if (transfer.peer() == peer) {
        return transfer.slices();
      }
    }
    throw new IllegalStateException("no message was due from partition " + peer);
  }

  private int largestMessage() {
    return Stream.concat(outgoing.stream(), incoming.stream())
        .flatMap(List::stream)
        .mapToInt(sent -> Arrays.stream(sent.slices()).map(i -> slices.get(i).length()).sum())
        .max()
        .orElse(0);
  }

  @Override
  public Bundle save() {
    Bundle state = new Bundle().put("replica", replica.save()).put("descent", optimizer.save());
    return withinStep
        ? state.put("gradient", replica.gradient).put("rows", rows).put("statistics", statistics)
        : state;
  }
}
