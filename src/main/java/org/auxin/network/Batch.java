package org.auxin.network;

import org.auxin.layer.Pass;
import org.auxin.math.Matrix;

/**
 * Some rows, scaled and ready for a network.
 *
 * @param targets class numbers, or scaled values to predict
 * @param pass for a forward pass in training; it holds the rows' ids and a key that is the same on
 *     all partitions in a step, from which a rule can derive its random numbers
 * @param losses where a rule leaves each row's loss
 * @param progress the share of the run's steps that came before
 * @param weights each row's weight in the loss; empty if all are 1
 */
public record Batch(
    Matrix inputs, double[] targets, Pass pass, float[] losses, double progress, float[] weights) {
  public Batch(Matrix inputs, double[] targets, Pass pass, float[] losses, double progress) {
    this(inputs, targets, pass, losses, progress, new float[0]);
  }

  public Batch(Matrix inputs, double[] targets, Pass pass, float[] losses) {
    this(inputs, targets, pass, losses, 0);
  }

  public Batch at(double newProgress) {
    return new Batch(inputs, targets, pass, losses, newProgress, weights);
  }

  public float weight(int row) {
    return weights.length == 0 ? 1 : weights[row];
  }

  /** Multiplies each row's loss, and its row of errors, by its weight. */
  public void weigh(Matrix errors) {
    for (int row = 0; row < weights.length; row++) {
      losses[row] *= weights[row];
      for (int i = errors.start(row), end = i + errors.columns; i < end; i++) {
        errors.data[i] *= weights[row];
      }
    }
  }

  public int count() {
    return inputs.rows;
  }
}
