package org.auxin.network.strategy.pipeline;

import org.auxin.layer.Pass;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Batch;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;

/** A batch on its way up the pipeline: the activations so far, and the targets for later stages. */
record Microbatch(long step, Matrix rows, double[] targets, long[] ids, float[] weights) {
  static final String STEP = "step";

  /** With the same pass on every stage, and as a single worker would make it. */
  Batch batch(TrainingPlan plan) {
    Pass pass = new Pass(Pass.Mode.TRAIN, RandomStreams.mix(plan.seed(), step), ids);
    return new Batch(rows, targets, pass, new float[ids.length], plan.progress(step), weights);
  }

  Microbatch with(Matrix newRows) {
    return new Microbatch(step, newRows, targets, ids, weights);
  }

  Bundle toBundle() {
    return new Bundle()
        .putCount(STEP, step)
        .put("rows", rows)
        .put("targets", targets)
        .put("ids", ids)
        .put("weight", weights);
  }

  static Microbatch of(Bundle bundle) {
    float[] weights = bundle.has("weight") ? bundle.floats("weight") : new float[0];
    return new Microbatch(
        bundle.count(STEP),
        bundle.matrix("rows"),
        bundle.doubles("targets"),
        bundle.longs("ids"),
        weights);
  }
}
