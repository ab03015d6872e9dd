package org.auxin.network.pipeline;

import org.auxin.math.Blas;
import org.auxin.network.Batch;
import org.auxin.network.Job;
import org.auxin.network.layer.Tape;
import org.auxin.network.optimizer.Descent;
import org.auxin.network.optimizer.Span;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Turn;
import org.jspecify.annotations.Nullable;

/** One worker's section of the network, with its weights and their optimizer state. */
abstract class Stage {
  /** The names of the two kinds of message between stages. */
  static final String UP = "up";

  static final String DOWN = "down";

  final Job job;
  final float[] weights;
  final float[] gradient;
  private final Span span;
  private final Descent descent;
  private double loss;
  private long rows;

  Stage(Job job, Section section, Bundle state) {
    this.job = job;
    weights = state.has("weights") ? state.floats("weights") : section.initialWeights(job.seed());
    gradient = new float[weights.length];
    span = Span.whole(section.slots());
    descent = new Descent(job, span, state.part("descent"));
    loss = state.has("loss") ? state.number("loss") : 0;
    rows = state.has("rows") ? state.count("rows") : 0;
  }

  /** Works on what has arrived: a batch from below, an error from above, both or neither. */
  abstract void tick(@Nullable Parcel batch, @Nullable Bundle error, Turn turn);

  /** Moves the weights by the gradient of so many rows. */
  final void descend(long step, int batchRows, Tape tape) {
    descent.step(gradient, weights, step, batchRows, descent.statistics(span, tape));
    Blas.axpy(weights.length, 1, gradient, 0, weights, 0);
  }

  final void tally(Batch batch) {
    for (float rowLoss : batch.losses()) {
      loss += rowLoss;
    }
    rows += batch.count();
  }

  /** The weights, and the loss since the last report. */
  final Bundle report() {
    Bundle report =
        new Bundle().put("weights", weights).putNumber("loss", loss).putCount("rows", rows);
    loss = 0;
    rows = 0;
    return report;
  }

  Bundle save() {
    return new Bundle()
        .put("weights", weights)
        .put("descent", descent.save())
        .putNumber("loss", loss)
        .putCount("rows", rows);
  }
}
