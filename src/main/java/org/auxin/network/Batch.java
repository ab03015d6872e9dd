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
 */
public record Batch(Matrix inputs, double[] targets, Pass pass, float[] losses, double progress) {
  public Batch(Matrix inputs, double[] targets, Pass pass, float[] losses) {
    this(inputs, targets, pass, losses, 0);
  }

  public Batch at(double newProgress) {
    return new Batch(inputs, targets, pass, losses, newProgress);
  }

  public int count() {
    return inputs.rows;
  }
}
