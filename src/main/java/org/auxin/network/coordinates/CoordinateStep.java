package org.auxin.network.coordinates;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.auxin.layer.Activation;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Batches;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * MAC's Z step, in which no partition talks to another. Coordinates start from the forward pass and
 * take one Gauss-Newton step on equation 6, layer by layer from the top. With the curvature of the
 * loss and the slope of the units above replaced by constants, all rows share one matrix a layer.
 *
 * <p>A ReLU or cut-off unit on a flat part keeps its coordinate. Its weights could not follow a
 * move, and the layer above would learn to rely on it.
 *
 * @param inverses for each hidden layer, {@link RidgeSolver#inverse} of the layer above
 * @param scales the factor of each hidden layer's step
 */
record CoordinateStep(
    TrainingPlan plan, DenseLayers layers, float[] weights, Matrix[] inverses, float[] scales)
    implements Serializable {
  /** The part of a partition's state that lasts from a Z step to the end of its W step. */
  static final String STORED = "coordinates";

  /** The last hidden layer's forward activations, which the output layer is fitted to. */
  static final String FEATURES = STORED + "/features";

  static CoordinateStep of(
      Mac mac, TrainingPlan plan, DenseLayers layers, float[] weights, int round) {
    Matrix[] inverses = new Matrix[layers.top()];
    float[] scales = new float[layers.top()];
    for (int layer = 0; layer < layers.top(); layer++) {
      // Under the loss, the terms are c |d W|^2 + mu |d|^2. Further down, mu is common to both.
      boolean last = layer == layers.top() - 1;
      double curvature = last ? mac.curvature(layers.loss()) : steepest(layers.activation());
      double penalty = last ? mac.penalty(round) : 1;
      inverses[layer] = RidgeSolver.inverse(layers.matrix(weights, layer + 1), penalty / curvature);
      scales[layer] = (float) ((last ? -mac.learningRate() : 1) / curvature);
    }
    return new CoordinateStep(plan, layers, weights, inverses, scales);
  }

  /** The square of an activation's largest slope. */
  static double steepest(Activation activation) {
    return activation == Activation.SIGMOID ? 1.0 / 16 : 1;
  }

  /** The name of a hidden layer's coordinates in a partition's state. */
  static String name(int layer) {
    return STORED + "/layer" + layer;
  }

  static long storedPerRow(DenseLayers layers) {
    long hidden = IntStream.range(0, layers.top()).mapToLong(layers::units).sum();
    return hidden == 0 ? 0 : hidden + layers.units(layers.top() - 1);
  }

  /** Returns the sums of the rows' losses, and of their coordinates' squared moves. */
  Bundle run(Runner<Shard> runner) {
    return Collectives.sum(runner, (place, shard, state) -> take(shard.training(), state));
  }

  Bundle take(RowBlock rows, Bundle state) {
    state.remove(STORED);
    for (int layer = 0; layer < layers.top(); layer++) {
      state.put(name(layer), new Matrix(rows.count(), layers.units(layer)));
    }
    if (layers.top() > 0) {
      state.put(FEATURES, new Matrix(rows.count(), layers.units(layers.top() - 1)));
    }
    Matrix[] moves = new Matrix[layers.top()];
    Arrays.setAll(moves, layer -> new Matrix(ForwardPass.ROWS, layers.units(layer)));
    Batches batches = new Batches(rows, plan.scaling());
    ForwardPass forward = new ForwardPass(layers);
    double loss = 0;
    double shift = 0;
    for (int from = 0; from < rows.count(); from += ForwardPass.ROWS) {
      int[] places =
          IntStream.range(from, Math.min(rows.count(), from + ForwardPass.ROWS)).toArray();
      loss += forward.run(weights, batches.of(places, 0));
      shift += move(forward, moves, state, from);
    }
    return new Bundle().putNumber("loss", loss).putNumber("shift", shift);
  }

  private double move(ForwardPass forward, Matrix[] moves, Bundle state, int from) {
    double shift = 0;
    Matrix pull = forward.lossSlopes();
    for (int layer = layers.top() - 1; layer >= 0; layer--) {
      Matrix output = forward.output(layer);
      Matrix move = moves[layer].top(output.rows);
      Blas.times(scales[layer], pull, inverses[layer], 0, move);
      if (layers.isPiecewiseLinear()) {
        layers.activation().timesSlope(output.data, move.data, move.data, move.size());
      }
      Matrix stored = state.matrix(name(layer)).slice(from, output.rows);
      stored.copyFrom(output);
      Blas.axpy(move.size(), 1, move.data, 0, stored.data, stored.offset);
      if (layer == layers.top() - 1) {
        state.matrix(FEATURES).slice(from, output.rows).copyFrom(output);
      }
      for (int row = 0; row < move.rows; row++) {
        shift += move.squaredNorm(row);
      }
      if (!layers.isPiecewiseLinear()) {
        layers.activation().timesSlope(output.data, move.data, move.data, move.size());
      }
      pull = move;
    }
    return shift;
  }
}
