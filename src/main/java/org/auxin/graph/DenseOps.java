package org.auxin.graph;

import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/** Operations on tall matrices, a block of rows at a time so that native calls stay short. */
final class DenseOps {
  private static final int BLOCK_ROWS = 1024;

  private DenseOps() {}

  static Matrix times(Matrix tall, Matrix weights) {
    Matrix out = new Matrix(tall.rows, weights.columns);
    for (int from = 0; from < tall.rows; from += BLOCK_ROWS) {
      Blas.times(1, block(tall, from), weights, 0, block(out, from));
    }
    return out;
  }

  /** {@code relu(tall) weights}. */
  static Matrix reluTimes(Matrix tall, Matrix weights) {
    Matrix out = new Matrix(tall.rows, weights.columns);
    for (int from = 0; from < tall.rows; from += BLOCK_ROWS) {
      Blas.times(1, relu(block(tall, from)), weights, 0, block(out, from));
    }
    return out;
  }

  /** {@code out += scale * tall weights'}. */
  static Matrix addTimesTransposed(double scale, Matrix tall, Matrix weights, Matrix out) {
    for (int from = 0; from < tall.rows; from += BLOCK_ROWS) {
      Blas.timesTransposed((float) scale, block(tall, from), weights, 1, block(out, from));
    }
    return out;
  }

  /** {@code left' right}, with the blocks added up in double precision. */
  static double[] cross(Matrix left, Matrix right) {
    Matrix product = new Matrix(left.columns, right.columns);
    double[] sums = new double[product.size()];
    for (int from = 0; from < left.rows; from += BLOCK_ROWS) {
      Blas.transposedTimes(1, block(left, from), block(right, from), 0, product);
      product.addTo(sums);
    }
    return sums;
  }

  static Matrix relu(Matrix sums) {
    Matrix out = sums.copy();
    float[] values = out.data;
    for (int i = 0; i < values.length; i++) {
      values[i] = Math.max(values[i], 0);
    }
    return out;
  }

  /** Clears the errors of units that are off, in place. */
  static Matrix gate(Matrix errors, Matrix sums) {
    for (int i = 0; i < errors.size(); i++) {
      // Arithmetic on the sign bit, as half the units are off and a branch would be guessed wrong.
      int on = -Float.floatToRawIntBits(Math.max(sums.data[sums.offset + i], 0)) >> 31;
      int at = errors.offset + i;
      errors.data[at] = Float.intBitsToFloat(Float.floatToRawIntBits(errors.data[at]) & on);
    }
    return errors;
  }

  /** A new matrix, {@code first + scale * second}. */
  static Matrix plus(Matrix first, double scale, Matrix second) {
    return add(first.copy(), scale, second);
  }

  /** {@code to += scale * more}. */
  static Matrix add(Matrix to, double scale, Matrix more) {
    for (int from = 0; from < to.rows; from += BLOCK_ROWS) {
      Matrix block = block(to, from);
      Blas.axpy(block.size(), (float) scale, more.data, more.start(from), to.data, block.offset);
    }
    return to;
  }

  static Matrix scaled(double scale, Matrix matrix) {
    return add(new Matrix(matrix.rows, matrix.columns), scale, matrix);
  }

  static double dot(Matrix first, Matrix second) {
    double sum = 0;
    for (int i = 0; i < first.size(); i++) {
      sum += (double) first.data[first.offset + i] * second.data[second.offset + i];
    }
    return sum;
  }

  static double square(Matrix matrix) {
    return dot(matrix, matrix);
  }

  private static Matrix block(Matrix tall, int from) {
    return tall.slice(from, Math.min(BLOCK_ROWS, tall.rows - from));
  }
}
