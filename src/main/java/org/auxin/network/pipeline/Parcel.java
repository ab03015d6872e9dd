package org.auxin.network.pipeline;

import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Batch;
import org.auxin.network.Job;
import org.auxin.network.layer.Pass;
import org.auxin.rounds.Bundle;

/** A batch on its way up the pipeline: the activations so far, and the targets for later stages. */
record Parcel(long step, Matrix rows, double[] targets, long[] ids) {
  static final String STEP = "step";

  /** With the same pass on every stage, and as a single worker would make it. */
  Batch batch(Job job) {
    Pass pass = new Pass(Pass.Mode.TRAIN, RandomStreams.mix(job.seed(), step), ids);
    return new Batch(rows, targets, pass, new float[ids.length]).at(job.progress(step));
  }

  Parcel with(Matrix newRows) {
    return new Parcel(step, newRows, targets, ids);
  }

  Bundle toBundle() {
    return new Bundle()
        .putCount(STEP, step)
        .put("rows", rows)
        .put("targets", targets)
        .put("ids", ids);
  }

  static Parcel of(Bundle bundle) {
    return new Parcel(
        bundle.count(STEP), bundle.matrix("rows"), bundle.doubles("targets"), bundle.longs("ids"));
  }
}
