package org.auxin.export;

import java.util.stream.IntStream;
import org.auxin.math.Matrix;

/** A constant of an ONNX file. Whole numbers are small here, and are held as floats too. */
record OnnxTensor(int[] dims, float[] values) {
  int[] integers() {
    return IntStream.range(0, values.length).map(i -> (int) values[i]).toArray();
  }

  /** A tensor of two axes as a matrix. */
  Matrix matrix() {
    return new Matrix(values, 0, dims[0], dims[1]);
  }

  /**
   * The value at a place of a larger tensor to which this one is broadcast.
   *
   * @param place the index on each axis but the first, which is that of the rows
   */
  float at(int... place) {
    int index = 0;
    for (int axis = Math.max(0, dims.length - place.length); axis < dims.length; axis++) {
      index = index * dims[axis] + (dims[axis] == 1 ? 0 : place[place.length - dims.length + axis]);
    }
    return values[index];
  }

  /** Whether it can be broadcast to any number of rows of these sizes, and adds no axis. */
  boolean fits(int... sizes) {
    int extra = dims.length - sizes.length;
    return extra <= 1
        && IntStream.range(0, dims.length)
            .allMatch(
                axis -> dims[axis] == 1 || (axis >= extra && dims[axis] == sizes[axis - extra]));
  }
}
