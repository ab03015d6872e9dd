package org.auxin.network.coordinates;

import java.util.Arrays;
import org.auxin.layer.RowBuffer;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;

/** The forward pass of a few rows, from which both rules start their variables. */
final class ForwardPass {
  /** The most rows in a pass. */
  static final int ROWS = 256;

  private final DenseLayers layers;
  private final RowBuffer[] padded;
  private final Matrix[] inputs;
  private final Matrix[] sums;
  private final Matrix[] outputs;
  private final Matrix slopes;
  private int rows;

  ForwardPass(DenseLayers layers) {
    this.layers = layers;
    inputs = new Matrix[layers.top() + 1];
    sums = new Matrix[layers.top() + 1];
    outputs = new Matrix[layers.top()];
    padded = new RowBuffer[inputs.length];
    Arrays.setAll(padded, layer -> new RowBuffer(layers.inputs(layer)));
    Arrays.setAll(sums, layer -> new Matrix(ROWS, layers.units(layer)));
    Arrays.setAll(outputs, layer -> new Matrix(ROWS, layers.units(layer)));
    slopes = new Matrix(ROWS, layers.units(layers.top()));
  }

  /** Runs a batch through the network, and returns the weighted sum of its losses. */
  double run(float[] weights, Batch batch) {
    rows = batch.count();
    for (int layer = 0; layer <= layers.top(); layer++) {
      inputs[layer] = padded[layer].withOnes(layer == 0 ? batch.inputs() : output(layer - 1));
      Blas.times(1, inputs[layer], layers.matrix(weights, layer), 0, sum(layer));
      if (layer < layers.top()) {
        layers.activation().apply(sums[layer].data, outputs[layer].data, sum(layer).size());
      }
    }
    double loss = 0;
    for (int row = 0; row < rows; row++) {
      loss +=
          batch.weight(row) * layers.loss().of(sums[layers.top()], row, batch.targets(), slopes);
    }
    return loss;
  }

  /** A layer's input, with its column of ones. */
  Matrix input(int layer) {
    return inputs[layer];
  }

  /** A layer's weighted sums, before any activation. */
  Matrix sum(int layer) {
    return sums[layer].top(rows);
  }

  /** A hidden layer's activations. */
  Matrix output(int layer) {
    return outputs[layer].top(rows);
  }

  /** The derivative of each row's loss by the network's outputs. */
  Matrix lossSlopes() {
    return slopes.top(rows);
  }
}
