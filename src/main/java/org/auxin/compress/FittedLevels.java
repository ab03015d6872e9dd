package org.auxin.compress;

import org.auxin.math.Blas;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;

/**
 * MSE-ISGQ (Abdi, algorithm 1) at one bit. Each value of the factors X and D falls in one of two
 * bins, above zero or not, with masks {@code A_k} and {@code B_l}. The bins' levels a and b are
 * fitted by turns to minimise {@code |G - Gq|^2 + lambda (sum G - sum Gq)^2} (equation 3.6), where
 * {@code G = X' D} and {@code Gq = sum a_k b_l A_k' B_l}.
 *
 * <p>No product of G's size is formed: {@code <P' Q, R' S> = <P R', Q S'>}, and those have only a
 * row and a column for each row of the batch.
 */
public final class FittedLevels {
  private static final int ALTERNATIONS = 2;

  /** Index 0 and 1 are a factor's masks, and this is the factor itself. */
  private static final int WHOLE = 2;

  /** {@code products[k][l][j][m]} is the inner product of {@code A_k' B_l} and {@code A_j' B_m}. */
  private final double[][][][] products = new double[3][3][3][3];

  public FittedLevels(Matrix inputs, Matrix errors) {
    Side x = new Side(inputs);
    Side d = new Side(errors);
    // At this weight the penalty counts the mean error twice.
    double lambda = 1.0 / inputs.columns / errors.columns;
    for (int n = 0; n < 81; n++) {
      int k = n / 27;
      int l = n / 9 % 3;
      int j = n / 3 % 3;
      int m = n % 3;
      products[k][l][j][m] =
          dot(x.grams[k][j], d.grams[l][m])
              + lambda * dot(x.sums[k], d.sums[l]) * dot(x.sums[j], d.sums[m]);
    }
  }

  public static Bundle pack(Matrix inputs, Matrix errors) {
    FittedLevels fit = new FittedLevels(inputs, errors);
    double[] a = binMeans(inputs);
    double[] b = a;
    for (int i = 0; i < ALTERNATIONS; i++) {
      b = fit.best(a, false);
      a = fit.best(b, true);
    }
    return new Bundle().put("x", bits(inputs, a)).put("d", bits(errors, b));
  }

  public static void unpack(Bundle packed, Matrix factor) {
    byte[] bits = packed.bytes("bits");
    double[] levels = packed.doubles("levels");
    for (int i = 0; i < factor.size(); i++) {
      factor.data[i] = (float) levels[bits[i >> 3] >> (i & 7) & 1];
    }
  }

  /** The best levels of one factor for given levels of the other (equation 3.7). */
  public double[] best(double[] other, boolean ofInputs) {
    double[] square = new double[4];
    double[] right = new double[2];
    for (int n = 0; n < 4; n++) {
      int own = n / 2;
      int fixed = n % 2;
      right[own] += other[fixed] * product(own, fixed, WHOLE, WHOLE, ofInputs);
      for (int m = 0; m < 4; m++) {
        square[2 * own + m / 2] +=
            other[fixed] * other[m % 2] * product(own, fixed, m / 2, m % 2, ofInputs);
      }
    }
    double ridge = 1e-6 * (square[0] + square[3]) + Double.MIN_NORMAL;
    if (!Double.isFinite(ridge)) {
      return new double[] {Double.NaN, Double.NaN};
    }
    // The ridge gives an empty bin the level 0.
    return new Cholesky(square, 2, ridge).solve(right);
  }

  private double product(int own, int fixed, int nextOwn, int nextFixed, boolean ofInputs) {
    return ofInputs
        ? products[own][fixed][nextOwn][nextFixed]
        : products[fixed][own][nextFixed][nextOwn];
  }

  private static double[] binMeans(Matrix factor) {
    double[] sums = new double[2];
    int[] counts = new int[2];
    for (int i = 0; i < factor.size(); i++) {
      sums[bin(factor.data[i])] += factor.data[i];
      counts[bin(factor.data[i])]++;
    }
    return new double[] {sums[0] / Math.max(1, counts[0]), sums[1] / Math.max(1, counts[1])};
  }

  private static Bundle bits(Matrix factor, double[] levels) {
    byte[] bits = new byte[(factor.size() + 7) / 8];
    for (int i = 0; i < factor.size(); i++) {
      bits[i >> 3] |= (byte) (bin(factor.data[i]) << (i & 7));
    }
    return new Bundle().put("bits", bits).put("levels", levels);
  }

  private static int bin(float value) {
    return value > 0 ? 1 : 0;
  }

  private static double dot(float[] first, float[] second) {
    double sum = 0;
    for (int i = 0; i < first.length; i++) {
      sum += (double) first[i] * second[i];
    }
    return sum;
  }

  /** A factor and its two masks: their rows' sums, and their rows' products with each other. */
  private static final class Side {
    final float[][] sums = new float[3][];
    final float[][][] grams = new float[3][3][];

    Side(Matrix factor) {
      Matrix[] forms = {factor.copy(), factor.copy(), factor};
      for (int i = 0; i < factor.size(); i++) {
        forms[1].data[i] = (float) bin(factor.data[i]);
        forms[0].data[i] = 1 - forms[1].data[i];
      }
      Matrix ones = new Matrix(factor.columns, 1);
      ones.fill(1);
      for (int k = 0; k < 3; k++) {
        Matrix sum = new Matrix(factor.rows, 1);
        Blas.times(1, forms[k], ones, 0, sum);
        sums[k] = sum.data;
        for (int j = 0; j < 3; j++) {
          Matrix gram = new Matrix(factor.rows, factor.rows);
          Blas.timesTransposed(1, forms[k], forms[j], 0, gram);
          grams[k][j] = gram.data;
        }
      }
    }
  }
}
