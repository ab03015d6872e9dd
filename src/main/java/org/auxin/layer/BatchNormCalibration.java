package org.auxin.layer;

import java.util.List;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;

/** Measures the means and variances that batch-norm layers predict with. */
public final class BatchNormCalibration {
  private final Tape tape;
  private final List<NormTrace> norms;

  public BatchNormCalibration(Sequential chain) {
    tape = chain.trace(0);
    norms =
        tape.leaves().stream()
            .filter(NormTrace.class::isInstance)
            .map(NormTrace.class::cast)
            .toList();
  }

  public boolean isNeeded() {
    return !norms.isEmpty();
  }

  /** The moments of one batch. Those of several batches or partitions add up. */
  public Bundle measure(float[] weights, Matrix inputs) {
    tape.forward(weights, inputs, Pass.CALIBRATE);
    Bundle moments = new Bundle();
    norms.forEach(norm -> moments.put("at" + norm.at(), norm.moments()));
    return moments;
  }

  /** Writes the statistics that follow from summed moments into the weights. */
  public void store(Bundle moments, float[] weights) {
    for (Trace norm : norms) {
      Bundle layer = moments.part("at" + norm.at());
      int channels = norm.layer().input().channels();
      for (int c = 0; c < channels; c++) {
        double mean = layer.doubles("sums")[c] / layer.count("count");
        double variance = layer.doubles("squares")[c] / layer.count("count") - mean * mean;
        weights[norm.at() + 2 * channels + c] = (float) mean;
        weights[norm.at() + 3 * channels + c] = (float) Math.max(variance, 0);
      }
    }
  }
}
