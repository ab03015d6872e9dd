package org.auxin.network.strategy.pipeline;

import org.auxin.layer.Tape;
import org.auxin.math.Blas;
import org.auxin.network.ParameterSlice;
import org.auxin.network.TrainingPlan;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.network.worker.Tally;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.SuperstepContext;
import org.jspecify.annotations.Nullable;

/** One worker's section of the network, with its weights and their optimizer state. */
abstract class Stage {
  /** The names of the two kinds of message between stages. */
  static final String UP = "up";

  static final String DOWN = "down";

  final TrainingPlan plan;
  final float[] weights;
  final float[] gradient;
  private final ParameterSlice slice;
  private final ScheduledOptimizer optimizer;
  final Tally tally;

  Stage(TrainingPlan plan, StageLayers section, Bundle state) {
    this.plan = plan;
    weights = state.has("weights") ? state.floats("weights") : section.initialWeights(plan);
    gradient = new float[weights.length];
    slice = ParameterSlice.whole(section.parameterSpecs());
    optimizer = new ScheduledOptimizer(plan, slice, state.part("descent"));
    tally = new Tally(state.part("tally"));
  }

  /** Works on what has arrived: a batch from below, an error from above, both or neither. */
  abstract void tick(@Nullable Microbatch batch, @Nullable Bundle error, SuperstepContext context);

  /** Moves the weights by the gradient of so many rows. */
  final void descend(long step, int batchRows, Tape tape) {
    optimizer.step(gradient, weights, step, batchRows, optimizer.statistics(slice, tape));
    Blas.axpy(weights.length, 1, gradient, 0, weights, 0);
  }

  /** The weights, and the loss since the last report. */
  final Bundle report() {
    return new Bundle().put("weights", weights).put("tally", tally.take());
  }

  Bundle save() {
    return new Bundle()
        .put("weights", weights)
        .put("descent", optimizer.save())
        .put("tally", tally.sums());
  }
}
