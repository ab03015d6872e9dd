package org.auxin.network.pipeline;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Job;
import org.auxin.network.layer.Buffer;
import org.auxin.network.layer.Chain;
import org.auxin.network.layer.Tape;
import org.auxin.network.optimizer.Averages;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Turn;
import org.jspecify.annotations.Nullable;

/**
 * A stage of {@link Delayed}, with the batches that it has sent up and not yet heard back about.
 */
final class DelayedStage extends Stage {
  private final Delayed method;
  private final Chain blocks;
  private final int index;
  private final boolean isLast;
  private final boolean alternates;

  /** Under DDG's timing, the steps between a batch and the update that it causes. */
  private final int lag;

  /** Whether the weights will have moved by the time that a batch's error is used on its pass. */
  private final boolean keepsWeights;

  private final Tape shared;
  private final Buffer errors;
  private final Deque<Stash> waiting = new ArrayDeque<>();
  private final Deque<Stash> spare = new ArrayDeque<>();

  DelayedStage(Delayed method, Job job, Section section, int index, int stages, Bundle state) {
    super(job, section, state);
    this.method = method;
    this.index = index;
    blocks = section.blocks();
    isLast = index == stages - 1;
    alternates = method.stride(stages) > 1;
    lag = method.shortDelay ? stages - 1 - index : 0;
    keepsWeights = !isLast && !method.replays;
    shared = blocks.trace(0);
    errors = new Buffer(blocks.output().size());
    while (state.has("stash" + waiting.size())) {
      Bundle saved = state.part("stash" + waiting.size());
      stash(Parcel.of(saved), keepsWeights ? saved.floats("weights") : weights);
    }
  }

  @Override
  void tick(@Nullable Parcel parcel, @Nullable Bundle error, Turn turn) {
    if (error != null && method.backwardFirst) {
      backward(error.matrix("error"), turn);
    }
    if (parcel != null) {
      forward(parcel, turn);
    }
    if (error != null && !method.backwardFirst) {
      backward(error.matrix("error"), turn);
    }
  }

  private void forward(Parcel parcel, Turn turn) {
    Stash stash = stash(parcel, weights);
    Batch batch = stash.parcel.batch(job);
    Matrix output = stash.tape.forward(stash.weights, batch.inputs(), batch.pass());
    // Features Replay must not reuse this pass, since its weights will have moved.
    stash.recorded = keepsWeights || isLast;
    if (!isLast) {
      turn.send(index + 1, new Bundle().put(UP, parcel.with(output).toBundle()));
      if (parcel.step() < lag) {
        // The thesis takes these steps with a gradient of zero, and Adam counts them.
        Arrays.fill(gradient, 0);
        descend(parcel.step(), batch.count(), stash.tape);
      }
      return;
    }
    Matrix error = errors.rows(batch.count());
    job.network().loss().ofRows(output, batch.targets(), batch.losses(), error);
    tally(batch);
    if (alternates) {
      sendDown(index, error, turn);
    } else {
      backward(error, turn);
    }
  }

  private void backward(Matrix error, Turn turn) {
    Stash stash = waiting.remove();
    spare.add(stash);
    long step = stash.parcel.step() + lag;
    if (step >= job.steps()) {
      return;
    }
    if (!stash.recorded) {
      stash.tape.forward(stash.weights, stash.parcel.rows(), stash.parcel.batch(job).pass());
    }
    if (!isLast && method.shrink != 1) {
      Averages.scale(method.shrink, error.data, error.data);
    }
    if (index == 0) {
      stash.tape.gradient(stash.weights, error, gradient);
    } else {
      sendDown(index - 1, stash.tape.backward(stash.weights, error, gradient), turn);
    }
    descend(step, error.rows, stash.tape);
  }

  private static void sendDown(int to, Matrix error, Turn turn) {
    turn.send(to, new Bundle().put(DOWN, new Bundle().put("error", error)));
  }

  private Stash stash(Parcel parcel, float[] weightsUsed) {
    Stash stash = spare.poll();
    if (stash == null) {
      stash =
          keepsWeights
              ? new Stash(blocks.trace(0), new float[weights.length], parcel)
              : new Stash(shared, weights, parcel);
    }
    if (keepsWeights) {
      System.arraycopy(weightsUsed, 0, stash.weights, 0, weights.length);
    }
    Matrix input = stash.inputs.rows(parcel.rows().rows);
    input.copyFrom(parcel.rows());
    stash.parcel = parcel.with(input);
    stash.recorded = false;
    waiting.add(stash);
    return stash;
  }

  /** A pass is saved as its input and weights, from which it can be made again to the bit. */
  @Override
  Bundle save() {
    Bundle state = super.save();
    int count = 0;
    for (Stash stash : waiting) {
      Bundle saved = stash.parcel.toBundle();
      state.put("stash" + count++, keepsWeights ? saved.put("weights", stash.weights) : saved);
    }
    return state;
  }

  /** A batch's input, and the weights and the pass that its error is to go back through. */
  private static final class Stash {
    final Tape tape;
    final float[] weights;
    final Buffer inputs;
    Parcel parcel;

    /** Whether the tape holds this batch's pass. */
    boolean recorded;

    Stash(Tape tape, float[] weights, Parcel parcel) {
      this.tape = tape;
      this.weights = weights;
      this.parcel = parcel;
      inputs = new Buffer(parcel.rows().columns);
    }
  }
}
