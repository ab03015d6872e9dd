package org.auxin.network.coordinates;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.auxin.layer.PlainLoss;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;

/**
 * The sums over a batch's rows from which {@link Admm} moves the weights. The right-hand sides
 * {@code 2 V'D} have the shape of the weights, and each unit's are wanted only by its owner. The
 * others are wanted by all, and make one array: the loss, two measures of each output's curvature,
 * and the triangle of each layer's {@code V'V} that the step renews.
 */
final class BatchSums {
  private static final int LOSS = 0;
  private static final int CURVATURES = 1;

  private final DenseLayers layers;
  private final boolean renewsFirst;
  private final GramSum[] grams;
  private final float[] rights;
  private final double[] measures;

  /**
   * Makes the buffers.
   *
   * @param renewsFirst whether the first layer's Gram matrix is among the sums
   */
  BatchSums(DenseLayers layers, boolean renewsFirst) {
    this.layers = layers;
    this.renewsFirst = renewsFirst;
    grams = new GramSum[layers.top() + 1];
    Arrays.setAll(grams, layer -> new GramSum(layer > 0 || renewsFirst ? layers.inputs(layer) : 0));
    rights = new float[layers.offset(layers.top() + 1)];
    measures = new double[start(layers, false, 1)];
  }

  /**
   * The place of a layer's triangle in the shared array, whose length is the place after the last
   * layer's.
   */
  static int start(DenseLayers layers, boolean renewsFirst, int layer) {
    return CURVATURES
        + 2 * layers.units(layers.top())
        + IntStream.range(renewsFirst ? 0 : 1, layer)
            .map(below -> GramSum.size(layers.inputs(below)))
            .sum();
  }

  /** The state of the outputs, from the shared sums of so many rows. */
  static OutputFit fit(DenseLayers layers, float[] shared, long rows) {
    double steepest =
        IntStream.range(0, 2 * layers.units(layers.top()))
            .mapToDouble(i -> shared[CURVATURES + i])
            .max()
            .orElseThrow();
    return OutputFit.of(layers, shared[LOSS] / (double) rows, steepest / (double) rows);
  }

  float[] rights() {
    return rights;
  }

  /**
   * Adds rows whose variables have been updated. A row's weight multiplies all its terms, so it
   * leaves its moves as they are and counts here.
   */
  void add(Batch batch, double loss, SlackStep slacks, boolean withFirstGram) {
    measures[LOSS] += loss;
    if (layers.loss() == PlainLoss.SOFTMAX) {
      addCurvatures(batch, slacks.forward().lossSlopes());
    }
    for (int layer = 0; layer <= layers.top(); layer++) {
      Matrix input = batch.weigh(slacks.forward().input(layer), 0.5);
      if (layer > 0 || withFirstGram) {
        grams[layer].add(input);
      }
      Blas.transposedTimes(
          2, input, batch.weigh(slacks.move(layer), 0.5), 1, layers.matrix(rights, layer));
    }
  }

  /** Adds rows, with their column of ones, to the first layer's Gram matrix alone. */
  void addFirstInputs(Matrix inputs) {
    grams[0].add(inputs);
  }

  /** Returns the sums that all partitions want, and starts them again. */
  float[] takeShared() {
    float[] shared = new float[start(layers, renewsFirst, layers.top() + 1)];
    for (int i = 0; i < measures.length; i++) {
      shared[i] = (float) measures[i];
    }
    Arrays.fill(measures, 0);
    for (int layer = renewsFirst ? 0 : 1; layer <= layers.top(); layer++) {
      grams[layer].take(shared, start(layers, renewsFirst, layer));
    }
    return shared;
  }

  /**
   * The softmax's slope s is a probability p, or p - 1, so its curvature p (1 - p) is |s| (1 -
   * |s|). That vanishes where the model is sure and wrong, just when steps must not grow. The
   * squared slope, whose mean is the same if the probabilities are right, does not.
   */
  private void addCurvatures(Batch batch, Matrix slopes) {
    for (int row = 0; row < slopes.rows; row++) {
      float weight = batch.weight(row);
      for (int i = 0; i < slopes.columns; i++) {
        float size = Math.abs(slopes.get(row, i));
        measures[CURVATURES + 2 * i] += weight * size * (1 - size);
        measures[CURVATURES + 2 * i + 1] += weight * size * size;
      }
    }
  }
}
