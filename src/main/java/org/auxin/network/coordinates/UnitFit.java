package org.auxin.network.coordinates;

import java.util.Arrays;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.RowBuffer;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Batches;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.RowBlock;

/**
 * Minibatch steps for some units of one layer, on one partition. Steps are whitened by the layer's
 * inputs there, and shrink as one over the rows seen so far. That is recursive least squares with a
 * fixed covariance: one lap comes close to the fit on all rows, and there is no learning rate to
 * tune.
 *
 * <p>The output layer reads forward activations. Coordinates have already moved to explain the
 * labels, and would leave it nothing to learn.
 */
final class UnitFit {
  private static final int WHITENING_ROWS = 4096;

  /** The ridge of the whitening, as a share of the inputs' mean square. */
  static final double DAMPING = 0.1;

  /** Typical curvatures as a share of their bounds: half of all ReLUs are flat, and so on. */
  private static final double HIDDEN_CURVATURE = 0.5;

  private static final double SOFTMAX_CURVATURE = 0.125;

  private final DenseLayers layers;
  private final int layer;
  private final double shrinkage;
  private final int batch;
  private final boolean reconstructs;

  private final Batches batches;
  private final Bundle state;
  private final RowBuffer padded;
  private final RowBuffer gathered;

  UnitFit(
      TrainingPlan plan,
      DenseLayers layers,
      int layer,
      double shrinkage,
      RowBlock rows,
      Bundle state) {
    this.layers = layers;
    this.layer = layer;
    this.shrinkage = shrinkage;

    this.state = state;
    batch = plan.batch();
    reconstructs = plan.scaling().targets().isInputs();

    batches = new Batches(rows, plan.scaling());
    padded = new RowBuffer(layers.inputs(layer));
    gathered = new RowBuffer(layers.inputs(layer) - 1);
  }

  /**
   * Takes the units over the rows once.
   *
   * @param units their weights, a column each, from the layer's unit {@code first} on
   * @param seen the rows that they have met earlier in this W step
   */
  void pass(Matrix units, int first, int[] order, long seen) {
    Bundle whitening = whitening(order);
    Matrix gradient = new Matrix(units.rows, units.columns);
    Matrix outputs = new Matrix(ForwardPass.ROWS, units.columns);
    Matrix errors = new Matrix(ForwardPass.ROWS, units.columns);
    for (int from = 0, to; from < order.length; from = to) {
      to = from + Math.min(batch, order.length - from);
      for (int at = from; at < to; at += ForwardPass.ROWS) {
        int[] places = Arrays.copyOfRange(order, at, Math.min(to, at + ForwardPass.ROWS));
        Matrix inputs = inputs(places);
        Blas.times(1, inputs, units, 0, outputs.top(places.length));
        // An autoencoder's targets are the rows' own features, and not this layer's inputs.
        Batch some =
            reconstructs && layer == layers.top()
                ? batches.of(places, 0)
                : batches.of(places, inputs, 0);
        findErrors(some, places, first, outputs, errors);
        Blas.transposedTimes(
            1, inputs, some.weigh(errors.top(places.length), 1), at == from ? 0 : 1, gradient);
      }
      double ridge = shrinkage * bound() * whitening.number("meanSquare") * (to - from);
      Blas.axpy(units.size(), (float) ridge, units.data, units.offset, gradient.data, 0);
      double stiffness = stiffness(seen + to, to - from, whitening.number("dimensions"));
      Blas.times((float) (-1 / stiffness), whitening.matrix("inverse"), gradient, 1, units);
    }
  }

  /** The curvature of all rows so far, and enough more that the first steps cannot overshoot. */
  private double stiffness(long seen, int inBatch, double dimensions) {
    boolean hidden = layer < layers.top();
    double typical =
        hidden ? HIDDEN_CURVATURE : layers.loss() == PlainLoss.SOFTMAX ? SOFTMAX_CURVATURE : 1;
    return bound() * (typical * (double) seen + (1 - typical) * inBatch / 2 + dimensions);
  }

  /** The most curvature that a unit's objective has in its weighted sum. */
  private double bound() {
    return layer < layers.top() ? CoordinateStep.steepest(layers.activation()) : 1;
  }

  /** The derivative of each unit's own objective by its weighted sum. */
  private void findErrors(Batch some, int[] places, int first, Matrix outputs, Matrix errors) {
    if (layer == layers.top()) {
      layers.loss().ofRows(outputs.top(places.length), some.targets(), some.losses(), errors);
      return;
    }
    int size = places.length * outputs.columns;
    gather(state.matrix(CoordinateStep.name(layer)), places, first, outputs.columns, errors);
    float[] made = outputs.data;
    float[] misses = errors.data;
    layers.activation().apply(made, made, size);
    for (int i = 0; i < size; i++) {
      misses[i] = made[i] - misses[i];
    }
    layers.activation().timesSlope(made, misses, misses, size);
  }

  private Matrix inputs(int[] places) {
    if (layer == 0) {
      return padded.withOnes(batches.of(places, 0).inputs());
    }
    String below = layer == layers.top() ? CoordinateStep.FEATURES : CoordinateStep.name(layer - 1);
    Matrix values = gathered.rows(places.length);
    gather(state.matrix(below), places, 0, values.columns, values);
    return padded.withOnes(values);
  }

  private static void gather(Matrix from, int[] places, int first, int count, Matrix to) {
    for (int row = 0; row < places.length; row++) {
      System.arraycopy(from.data, from.start(places[row]) + first, to.data, to.start(row), count);
    }
  }

  /** Worked out at the first visit: once a run for the features, once a round for coordinates. */
  private Bundle whitening(int[] order) {
    String name = layer == 0 ? "whitening" : CoordinateStep.STORED + "/whitening" + layer;
    if (!state.has(name)) {
      state.put(name, whiten(Arrays.copyOf(order, Math.min(order.length, WHITENING_ROWS))));
    }
    return state.part(name);
  }

  /** The damped inverse of the inputs' second moments, and how many dimensions it lets through. */
  private Bundle whiten(int[] sample) {
    int width = layers.inputs(layer);
    Matrix gram = new Matrix(width, width);
    for (int at = 0; at < sample.length; at += ForwardPass.ROWS) {
      Blas.addGram(
          inputs(Arrays.copyOfRange(sample, at, Math.min(sample.length, at + ForwardPass.ROWS))),
          gram);
    }
    Matrix count = new Matrix(width, width);
    for (int i = 0; i < width; i++) {
      count.set(i, i, (float) sample.length);
    }
    double ridge = DAMPING * RidgeSolver.trace(gram) / width;
    Matrix inverse = RidgeSolver.solve(gram, ridge, count);
    double dimensions = width - ridge * RidgeSolver.trace(inverse) / sample.length;
    return new Bundle()
        .put("inverse", inverse)
        .putNumber("dimensions", dimensions)
        .putNumber("meanSquare", RidgeSolver.trace(gram) / width / sample.length);
  }
}
