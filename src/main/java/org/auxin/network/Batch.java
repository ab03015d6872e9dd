package org.auxin.network;

import org.auxin.layer.Loss;
import org.auxin.layer.Pass;
import org.auxin.math.Matrix;

/**
 * Some rows, scaled and ready for a network.
 *
 * @param targets class numbers, or scaled values to predict, one row after another
 * @param pass for a forward pass in training; it holds the rows' ids and a key that is the same on
 *     all partitions in a step, from which a rule can derive its random numbers
 * @param losses where a rule leaves each row's loss
 * @param progress the share of the run's steps that came before
 * @param weights each row's weight in the loss; empty if all are 1
 */
public record Batch(
    Matrix inputs, double[] targets, Pass pass, float[] losses, double progress, float[] weights) {

  public Batch at(double newProgress) {
    return new Batch(inputs, targets, pass, losses, newProgress, weights);
  }

  /** The same rows for another pass, with losses of their own. */
  public Batch again(Pass other) {
    return new Batch(inputs, targets, other, new float[count()], progress, weights);
  }

  public float weight(int row) {
    return weights.length == 0 ? 1 : weights[row];
  }

  /** Fills in each row's loss and its derivative by the outputs, both times the row's weight. */
  public void judge(Loss loss, Matrix outputs, Matrix errors) {
    loss.ofRows(outputs, targets, losses, errors);
    for (int row = 0; row < weights.length; row++) {
      losses[row] *= weights[row];
    }
    weigh(errors, 1);
  }

  /** Multiplies each row of a matrix, in place, by a power of its weight. */
  public Matrix weigh(Matrix rows, double power) {
    for (int row = 0; row < weights.length; row++) {
      float factor = (float) Math.pow(weights[row], power);
      for (int i = rows.start(row), end = i + rows.columns; i < end; i++) {
        rows.data[i] *= factor;
      }
    }
    return rows;
  }

  /** The sum of the rows' losses. */
  public double loss() {
    double sum = 0;
    for (float one : losses) {
      sum += one;
    }
    return sum;
  }

  public int count() {
    return inputs.rows;
  }
}
