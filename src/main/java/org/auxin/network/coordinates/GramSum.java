package org.auxin.network.coordinates;

import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/** The sum {@code V'V} over many rows V, as its upper triangle, row after row. */
final class GramSum {
  /** Floats would lose the last rows of a long sum, so they hold only so many blocks at a time. */
  private static final int BLOCKS_IN_FLOATS = 64;

  private final Matrix recent;
  private final double[] triangle;
  private int blocks;

  GramSum(int order) {
    recent = new Matrix(order, order);
    triangle = new double[size(order)];
  }

  /** The values in a triangle. */
  static int size(int order) {
    return order * (order + 1) / 2;
  }

  void add(Matrix rows) {
    Blas.addGram(rows, recent);
    if (++blocks == BLOCKS_IN_FLOATS) {
      flush();
    }
  }

  /** Writes the triangle to a place in an array, and starts again. */
  void take(float[] out, int from) {
    flush();
    for (int i = 0; i < triangle.length; i++) {
      out[from + i] = (float) triangle[i];
    }
    Arrays.fill(triangle, 0);
  }

  private void flush() {
    for (int row = 0, at = 0; row < recent.rows; row++) {
      for (int i = recent.start(row) + row, end = recent.start(row + 1); i < end; i++) {
        triangle[at++] += recent.data[i];
      }
    }
    recent.fill(0);
    blocks = 0;
  }
}
