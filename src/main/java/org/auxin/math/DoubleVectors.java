package org.auxin.math;

import java.util.Arrays;

/** Arithmetic on the driver's vectors, which hold one double for each parameter. */
public final class DoubleVectors {
  private DoubleVectors() {}

  public static double length(double[] x) {
    return Math.sqrt(Blas.dot(x, x));
  }

  /** {@code x + scale * y}, in a new array. */
  public static double[] plus(double[] x, double scale, double[] y) {
    double[] sum = x.clone();
    Blas.axpy(scale, y, sum);
    return sum;
  }

  public static double[] scaled(double scale, double[] x) {
    double[] product = new double[x.length];
    Blas.axpy(scale, x, product);
    return product;
  }

  /** {@code x = y + keep * x}. */
  public static void blend(double[] x, double keep, double[] y) {
    for (int i = 0; i < x.length; i++) {
      x[i] = y[i] + keep * x[i];
    }
  }

  public static float[] rounded(double[] x) {
    return Matrix.of(x, 1, x.length).data;
  }

  public static double[] widened(float[] x) {
    return new Matrix(x, 0, 1, x.length).toDoubles();
  }

  /** Each of the first rows, followed by its like among the second. */
  public static double[][] sideBySide(double[][] first, double[][] second) {
    double[][] both = new double[first.length][];
    for (int row = 0; row < both.length; row++) {
      both[row] = Arrays.copyOf(first[row], first[row].length + second[row].length);
      System.arraycopy(second[row], 0, both[row], first[row].length, second[row].length);
    }
    return both;
  }
}
