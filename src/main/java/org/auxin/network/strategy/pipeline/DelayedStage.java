package org.auxin.network.strategy.pipeline;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import org.auxin.layer.RowBuffer;
import org.auxin.layer.Sequential;
import org.auxin.layer.Tape;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.TrainingPlan;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.SuperstepContext;
import org.jspecify.annotations.Nullable;

/**
 * A stage of {@link DelayedGradients}, with the batches that it has sent up and not yet heard back
 * about.
 */
final class DelayedStage extends Stage {
  private final DelayedGradients method;
  private final Sequential blocks;
  private final int index;
  private final boolean isLast;
  private final boolean alternates;

  /** Under DDG's timing, the steps between a batch and the update that it causes. */
  private final int lag;

  /** Whether the weights will have moved by the time that a batch's error is used on its pass. */
  private final boolean keepsWeights;

  private final Tape shared;
  private final RowBuffer errors;
  private final Deque<Stash> waiting = new ArrayDeque<>();
  private final Deque<Stash> spare = new ArrayDeque<>();

  DelayedStage(
      DelayedGradients method,
      TrainingPlan plan,
      StageLayers section,
      int index,
      int stages,
      Bundle state) {
    super(plan, section, state);
    this.method = method;
    this.index = index;
    blocks = section.blocks();
    isLast = index == stages - 1;
    alternates = method.stride(stages) > 1;
    lag = method.shortDelay ? stages - 1 - index : 0;
    keepsWeights = !isLast && !method.replays;
    shared = blocks.trace(0);
    errors = new RowBuffer(blocks.output().size());
    while (state.has("stash" + waiting.size())) {
      Bundle saved = state.part("stash" + waiting.size());
      stash(Microbatch.of(saved), keepsWeights ? saved.floats("weights") : weights);
    }
  }

  @Override
  void tick(@Nullable Microbatch microbatch, @Nullable Bundle error, SuperstepContext context) {
    if (error != null && method.backwardFirst) {
      backward(error.matrix("error"), context);
    }
    if (microbatch != null) {
      forward(microbatch, context);
    }
    if (error != null && !method.backwardFirst) {
      backward(error.matrix("error"), context);
    }
  }

  private void forward(Microbatch microbatch, SuperstepContext context) {
    Stash stash = stash(microbatch, weights);
    Batch batch = stash.microbatch.batch(plan);
    Matrix output = stash.tape.forward(stash.weights, batch.inputs(), batch.pass());
    // Features Replay must not reuse this pass, since its weights will have moved.
    stash.recorded = keepsWeights || isLast;
    if (!isLast) {
      context.send(index + 1, new Bundle().put(UP, microbatch.with(output).toBundle()));
      if (microbatch.step() < lag) {
        // The thesis takes these steps with a gradient of zero, and Adam counts them.
        Arrays.fill(gradient, 0);
        descend(microbatch.step(), batch.count(), stash.tape);
      }
      return;
    }
    Matrix error = errors.rows(batch.count());
    batch.judge(plan.network().loss(), output, error);
    tally.add(batch);
    if (alternates) {
      sendDown(index, error, context);
    } else {
      backward(error, context);
    }
  }

  private void backward(Matrix error, SuperstepContext context) {
    Stash stash = waiting.remove();
    spare.add(stash);
    long step = stash.microbatch.step() + lag;
    if (step >= plan.steps()) {
      return;
    }
    if (!stash.recorded) {
      stash.tape.forward(
          stash.weights, stash.microbatch.rows(), stash.microbatch.batch(plan).pass());
    }
    if (!isLast && method.shrink != 1) {
      MovingAverages.scale(method.shrink, error.data, error.data);
    }
    if (index == 0) {
      stash.tape.gradient(stash.weights, error, gradient);
    } else {
      sendDown(index - 1, stash.tape.backward(stash.weights, error, gradient), context);
    }
    descend(step, error.rows, stash.tape);
  }

  private static void sendDown(int to, Matrix error, SuperstepContext context) {
    context.send(to, new Bundle().put(DOWN, new Bundle().put("error", error)));
  }

  private Stash stash(Microbatch microbatch, float[] weightsUsed) {
    Stash stash = spare.poll();
    if (stash == null) {
      stash =
          keepsWeights
              ? new Stash(blocks.trace(0), new float[weights.length], microbatch)
              : new Stash(shared, weights, microbatch);
    }
    if (keepsWeights) {
      System.arraycopy(weightsUsed, 0, stash.weights, 0, weights.length);
    }
    Matrix input = stash.inputs.rows(microbatch.rows().rows);
    input.copyFrom(microbatch.rows());
    stash.microbatch = microbatch.with(input);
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
      Bundle saved = stash.microbatch.toBundle();
      state.put("stash" + count++, keepsWeights ? saved.put("weights", stash.weights) : saved);
    }
    return state;
  }

  /** A batch's input, and the weights and the pass that its error is to go back through. */
  private static final class Stash {
    final Tape tape;
    final float[] weights;
    final RowBuffer inputs;
    Microbatch microbatch;

    /** Whether the tape holds this batch's pass. */
    boolean recorded;

    Stash(Tape tape, float[] weights, Microbatch microbatch) {
      this.tape = tape;
      this.weights = weights;
      this.microbatch = microbatch;
      inputs = new RowBuffer(microbatch.rows().columns);
    }
  }
}
