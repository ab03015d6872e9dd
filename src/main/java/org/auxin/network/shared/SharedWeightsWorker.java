package org.auxin.network.shared;

import java.util.Arrays;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Message;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Shard;
import org.auxin.rounds.SuperstepContext;
import org.auxin.rounds.Worker;
import org.jspecify.annotations.Nullable;

/** One partition of {@link SharedWeights}: a solver, a copy of the weights, and a slice to sum. */
final class SharedWeightsWorker implements Worker {
  /** A superstep waits this long for its own live update, and then passes on the others'. */
  private static final long POLL_MICROS = 1000;

  private final SharedWeights round;
  private final int self;
  private final boolean live;
  private final LocalSolver solver;
  private final UpdateSchedule schedule;
  private final float[] weights;

  /** The weights as the update under way read them, and as it has moved them. */
  private float[] read = new float[0];

  private float[] moved = new float[0];
  private float[] sum = new float[0];
  private @Nullable Future<Bundle> update;
  private int due;
  private int made;
  private boolean done;

  SharedWeightsWorker(SharedWeights round, PartitionInfo place, Shard shard, Bundle state) {
    this.round = round;
    self = place.partition();
    live = Async.isLive(round.plan().config());
    solver = round.solvers().open(place, shard, state.part("solver"));
    schedule = round.schedule(state.part("schedule"));
    weights = state.has("weights") ? state.floats("weights") : round.solvers().initialWeights();
    made = state.has("made") ? state.integer("made") : 0;
    if (state.has("update")) {
      update = CompletableFuture.completedFuture(state.part("update"));
      due = state.integer("due");
    }
  }

  @Override
  public void step(SuperstepContext context) {
    if (context.superstep() == 0) {
      solver.begin(weights);
    }
    if (round.partitions() == 1) {
      while (made < round.updates()) {
        solver.improve(weights, made++);
      }
      finish(context);
      return;
    }
    receive(context);
    if (schedule.isDone()) {
      finish(context);
      return;
    }
    if (schedule.start().get(self)) {
      start(context.superstep());
    }
    Bundle slices = context.superstep() >= due ? finished() : null;
    if (slices != null) {
      for (int owner = 0; owner < round.partitions(); owner++) {
        context.send(owner, slices.part("for" + owner));
      }
      update = null;
    }
  }

  @Override
  public boolean isDone() {
    return done;
  }

  /** Applies the sums that have come, and sums the slices that have come for this owner. */
  private void receive(SuperstepContext context) {
    int from = round.sliceStart(self);
    int length = round.sliceStart(self + 1) - from;
    IntStream.Builder authors = IntStream.builder();
    for (Message message : context.inbox()) {
      Bundle body = message.body();
      if (body.has("authors")) {
        WeightChanges.add(body, weights, round.sliceStart(message.from));
        if (message.from == 0) {
          Arrays.stream(body.ints("authors")).forEach(schedule::apply);
        }
      } else {
        sum = sum.length == length ? sum : new float[length];
        WeightChanges.add(body, sum, -from);
        authors.add(message.from);
      }
    }
    int[] summed = authors.build().toArray();
    if (summed.length > 0) {
      context.send(
          IntStream.range(0, round.partitions()).toArray(),
          WeightChanges.take(sum, 0, length).put("authors", summed));
    }
  }

  private void start(int superstep) {
    if (read.length == 0) {
      read = new float[weights.length];
      moved = new float[weights.length];
    }
    System.arraycopy(weights, 0, read, 0, weights.length);
    int number = made++;
    due = superstep + round.delay(self);
    if (live) {
      FutureTask<Bundle> task = new FutureTask<>(() -> compute(number));
      Thread thread = new Thread(task, "auxin-update");
      thread.setDaemon(true);
      thread.start();
      update = task;
    } else {
      update = CompletableFuture.completedFuture(compute(number));
    }
  }

  /** An update's slice for each owner. */
  private Bundle compute(int number) {
    float[] change = moved;
    float[] before = read;
    System.arraycopy(before, 0, change, 0, change.length);
    float share = (float) solver.improve(change, number);
    for (int i = 0; i < change.length; i++) {
      change[i] = share * (change[i] - before[i]);
    }
    Bundle slices = new Bundle();
    for (int owner = 0; owner < round.partitions(); owner++) {
      slices.put(
          "for" + owner,
          WeightChanges.take(change, round.sliceStart(owner), round.sliceStart(owner + 1)));
    }
    return slices;
  }

  private @Nullable Bundle finished() {
    try {
      return update == null ? null : update.get(POLL_MICROS, TimeUnit.MICROSECONDS);
    } catch (TimeoutException stillRunning) {
      return null;
    } catch (ExecutionException e) {
      throw new IllegalStateException("an update failed", e.getCause());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("the task was interrupted");
    }
  }

  private void finish(SuperstepContext context) {
    int from = round.sliceStart(self);
    int length = round.reportsWeights() ? round.sliceStart(self + 1) - from : 0;
    context.report(
        new Bundle()
            .put("sums", solver.report(weights))
            .put("weights", weights, from, length)
            .putCount("staleness", schedule.stalest()));
    done = true;
  }

  @Override
  public Bundle save() {
    Bundle state = new Bundle().put("weights", weights).put("solver", solver.save());
    if (done) {
      return state;
    }
    if (live) {
      throw new IllegalStateException("a live round cannot be saved before its end");
    }
    Bundle waiting = finished();
    state.put("schedule", schedule.save()).putCount("made", made);
    return waiting == null ? state : state.put("update", waiting).putCount("due", due);
  }
}
