package org.auxin.network;

import java.io.Serializable;
import org.auxin.math.Matrix;

/**
 * Turns labels into the targets that a loss sees, as {@code (label - mean) / deviation}. There is
 * one pair for all outputs, or one for each of several targets.
 */
public record TargetScale(double[] means, double[] deviations) implements Serializable {
  /** Leaves class numbers as they are. */
  public static final TargetScale NONE = of(0, 1);

  /** That of an autoencoder, whose targets are its own inputs. */
  public static final TargetScale INPUTS = new TargetScale(new double[0], new double[0]);

  public static TargetScale of(double mean, double deviation) {
    return new TargetScale(new double[] {mean}, new double[] {deviation});
  }

  public boolean isInputs() {
    return means.length == 0;
  }

  public double mean(int output) {
    return isInputs() ? 0 : means[output % means.length];
  }

  public double deviation(int output) {
    return isInputs() ? 1 : deviations[output % means.length];
  }

  /** The targets of some rows, given their labels, which it overwrites, and their inputs. */
  public double[] targets(double[] labels, Matrix inputs) {
    if (isInputs()) {
      return inputs.toDoubles();
    }
    for (int i = 0; i < labels.length; i++) {
      labels[i] = (labels[i] - mean(i)) / deviation(i);
    }
    return labels;
  }

  /** The prediction of one output in its label's units. Scores of classes stay as they are. */
  public double label(double prediction, int output) {
    return prediction * deviation(output) + mean(output);
  }
}
