package org.auxin.network.coordinates;

import java.util.stream.IntStream;
import org.auxin.math.Matrix;

/**
 * The units of every layer that one partition solves for. Their weights, or any other values of
 * that shape, lie in one array: a matrix for each layer, with a column for each of these units.
 */
record UnitSlice(DenseLayers layers, int partition, int partitions) {

  int length() {
    return offset(layers.top() + 1);
  }

  /** A view of one layer's part. */
  Matrix matrix(float[] slice, int layer) {
    return new Matrix(slice, offset(layer), layers.inputs(layer), units(layer));
  }

  /** Copies these units' values from a vector of the whole network's. */
  void gather(float[] whole, float[] slice) {
    copy(whole, slice, true);
  }

  /** Copies them back. */
  void scatter(float[] slice, float[] whole) {
    copy(whole, slice, false);
  }

  private void copy(float[] whole, float[] slice, boolean toSlice) {
    for (int layer = 0; layer <= layers.top(); layer++) {
      Matrix all = layers.matrix(whole, layer);
      Matrix own = matrix(slice, layer);
      int first = first(layer, partition);
      for (int row = 0; row < own.rows; row++) {
        if (toSlice) {
          System.arraycopy(whole, all.start(row) + first, slice, own.start(row), own.columns);
        } else {
          System.arraycopy(slice, own.start(row), whole, all.start(row) + first, own.columns);
        }
      }
    }
  }

  private int offset(int layer) {
    return IntStream.range(0, layer).map(below -> layers.inputs(below) * units(below)).sum();
  }

  private int units(int layer) {
    return first(layer, partition + 1) - first(layer, partition);
  }

  private int first(int layer, int owner) {
    return (int) ((long) layers.units(layer) * owner / partitions);
  }
}
