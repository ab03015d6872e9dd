package org.auxin.hashing.additive;

import org.auxin.math.Matrix;

/**
 * Rounds vectors so that their dot products are exact in float arithmetic.
 *
 * <p>A BLAS adds in an order that depends on the library and on a row's place in its batch, and a
 * local search turns the smallest difference into another code. So each vector is rounded to whole
 * multiples of a power of two, chosen to make it less than 2^12 such steps long. By Cauchy-Schwarz
 * every partial sum of a dot product is then a whole number below 2^24, which a float holds
 * exactly. For 128 values the rounding moves a vector by about a thousandth of its length.
 */
final class ExactProducts {
  /** Leaves room below 4096 for the rounding itself, which adds up to half a step to each value. */
  private static final double MAX_STEPS = 3900;

  /** Keeps the product of two steps within the range of normal floats. */
  private static final int MIN_EXPONENT = -60;

  private ExactProducts() {}

  /** Rounds each row in place, and returns the matrix. */
  static Matrix round(Matrix matrix) {
    for (int row = 0; row < matrix.rows; row++) {
      round(matrix, row);
    }
    return matrix;
  }

  /** Rounds one row in place, and returns the length that it had. */
  static double round(Matrix matrix, int row) {
    double length = Math.sqrt(matrix.squaredNorm(row));
    int exponent = Math.max(MIN_EXPONENT, Math.getExponent(length / MAX_STEPS) + 1);
    // Near this number, neighbouring floats are one step apart.
    float shift = Math.scalb(0x1.8p23f, exponent);
    float[] data = matrix.data;
    for (int i = matrix.start(row), end = i + matrix.columns; i < end; i++) {
      data[i] = (data[i] + shift) - shift;
    }
    return length;
  }
}
