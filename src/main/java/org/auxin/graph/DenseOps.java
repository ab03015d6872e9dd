package org.auxin.graph;

import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RowKernels;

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

  static Matrix transposedTimes(Matrix left, Matrix right) {
    return Matrix.of(cross(left, right), left.columns, right.columns);
  }

  /** {@code tall' tall}, for half the work of {@link #cross}. */
  static double[] gram(Matrix tall) {
    int order = tall.columns;
    Matrix product = new Matrix(order, order);
    double[] sums = new double[product.size()];
    for (int from = 0; from < tall.rows; from += BLOCK_ROWS) {
      product.fill(0);
      Blas.addGram(block(tall, from), product);
      product.addTo(sums);
    }
    for (int row = 1; row < order; row++) {
      for (int column = 0; column < row; column++) {
        sums[row * order + column] = sums[column * order + row];
      }
    }
    return sums;
  }

  static Matrix columnSums(Matrix tall) {
    Matrix ones = new Matrix(tall.rows, 1);
    ones.fill(1);
    return transposedTimes(ones, tall);
  }

  /** Adds one row to every row, in place. */
  static void addToRows(Matrix tall, Matrix row) {
    for (int i = 0; i < tall.rows; i++) {
      RowKernels.Chosen.KERNELS.addScaled(
          1, row.data, row.offset, tall.data, tall.start(i), tall.columns);
    }
  }

  /** {@code [left, right]}. The right may have fewer rows, and is then filled with zeros. */
  static Matrix beside(Matrix left, Matrix right) {
    Matrix both = new Matrix(left.rows, left.columns + right.columns);
    for (int row = 0; row < left.rows; row++) {
      System.arraycopy(left.data, left.start(row), both.data, both.start(row), left.columns);
    }
    for (int row = 0; row < right.rows; row++) {
      System.arraycopy(
          right.data, right.start(row), both.data, both.start(row) + left.columns, right.columns);
    }
    return both;
  }

  /** A copy of the first so many of the listed rows. */
  static Matrix rows(Matrix tall, int[] rows, int count) {
    Matrix chosen = new Matrix(count, tall.columns);
    for (int i = 0; i < count; i++) {
      System.arraycopy(tall.data, tall.start(rows[i]), chosen.data, chosen.start(i), tall.columns);
    }
    return chosen;
  }

  /** Applies the ReLU in place, and gives a bit for each value that says whether its unit is on. */
  static long[] rectify(Matrix sums) {
    float[] values = sums.data;
    long[] on = new long[(sums.size() + 63) / 64];
    for (int word = 0; word < on.length; word++) {
      int from = sums.offset + 64 * word;
      long bits = 0;
      for (int i = Math.min(64, sums.size() - 64 * word) - 1; i >= 0; i--) {
        int value = Float.floatToRawIntBits(values[from + i]);
        value &= ~(value >> 31);
        values[from + i] = Float.intBitsToFloat(value);
        bits = bits << 1 | -value >>> 31;
      }
      on[word] = bits;
    }
    return on;
  }

  /** Clears the errors of units that are off by the bits of {@link #rectify}, in place. */
  static void gate(Matrix errors, long[] on) {
    float[] values = errors.data;
    for (int word = 0; word < on.length; word++) {
      int from = errors.offset + 64 * word;
      int end = from + Math.min(64, errors.size() - 64 * word);
      long bits = on[word];
      for (int at = from; at < end; at++, bits >>>= 1) {
        values[at] = Float.intBitsToFloat(Float.floatToRawIntBits(values[at]) & -(int) (bits & 1));
      }
    }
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

  /** The sum of squares, with short runs added up in double precision. */
  static double square(Matrix matrix) {
    double sum = 0;
    for (int at = matrix.offset, end = at + matrix.size(); at < end; at += BLOCK_ROWS) {
      sum += Blas.dot(Math.min(BLOCK_ROWS, end - at), matrix.data, at, matrix.data, at);
    }
    return sum;
  }

  private static Matrix block(Matrix tall, int from) {
    return tall.slice(from, Math.min(BLOCK_ROWS, tall.rows - from));
  }
}
