package org.auxin.network;

import java.io.Serializable;
import org.auxin.rounds.Bundle;

/** Standardises features as {@code (x - mean) * factor}, and a regression's target likewise. */
public record Scaling(float[] means, float[] factors, double targetMean, double targetDeviation)
    implements Serializable {

  /** Scales one row in place. */
  public void apply(float[] row) {
    float[] mean = means;
    float[] factor = factors;
    for (int i = 0; i < row.length; i++) {
      row[i] = (row[i] - mean[i]) * factor[i];
    }
  }

  /** A label as the loss sees it. Class numbers stay as they are. */
  public double target(double label) {
    return (label - targetMean) / targetDeviation;
  }

  /** A regression's output in the label's units. */
  public double label(double output) {
    return output * targetDeviation + targetMean;
  }

  public Bundle toBundle() {
    return new Bundle()
        .put("means", means)
        .put("factors", factors)
        .putNumber("targetMean", targetMean)
        .putNumber("targetDeviation", targetDeviation);
  }

  public static Scaling of(Bundle bundle) {
    return new Scaling(
        bundle.floats("means"),
        bundle.floats("factors"),
        bundle.number("targetMean"),
        bundle.number("targetDeviation"));
  }
}
