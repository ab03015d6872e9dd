package org.auxin.search;

/**
 * Distances summed in one fixed order. A pair therefore has the same distance wherever it meets,
 * and whichever of the two is the query.
 */
public final class Distances {

  /**
   * A smaller sum may have lost squares that were too small for a float. Each of at most 2^16 loses
   * under 2^-126, and 2^-110 is under 2^-24 of any sum from 2^-86 = 1.3e-26 on.
   */
  private static final double MIN_FLOAT_SUM = 1e-25;

  private Distances() {}

  /** The inner distance: squared Euclidean, also for unit vectors, or minus the inner product. */
  public static double between(
      Metric metric, VectorBlock a, int rowOfA, VectorBlock b, int rowOfB) {
    int width = a.width;
    return metric == Metric.DOT
        ? 0.0 - dot(a.values, rowOfA * width, b.values, rowOfB * width, width)
        : squared(a.values, rowOfA * width, b.values, rowOfB * width, width);
  }

  /**
   * Differences lose no digits to the vectors' lengths, so floats give the sum to 7 digits or so.
   */
  public static double squared(float[] a, int fromA, float[] b, int fromB, int width) {
    int i = width & -8;
    double total = ScanKernels.Chosen.KERNELS.squared(a, fromA, b, fromB, i);
    if (total < MIN_FLOAT_SUM) {
      total = 0;
      i = 0;
    }
    for (; i < width; i++) {
      double difference = (double) a[fromA + i] - b[fromB + i];
      total += difference * difference;
    }
    return total;
  }

  public static double dot(float[] a, int fromA, float[] b, int fromB, int width) {
    double sum0 = 0;
    double sum1 = 0;
    double sum2 = 0;
    double sum3 = 0;
    int i = 0;
    for (; i < width - 3; i += 4) {
      sum0 += (double) a[fromA + i] * b[fromB + i];
      sum1 += (double) a[fromA + i + 1] * b[fromB + i + 1];
      sum2 += (double) a[fromA + i + 2] * b[fromB + i + 2];
      sum3 += (double) a[fromA + i + 3] * b[fromB + i + 3];
    }
    for (; i < width; i++) {
      sum0 += (double) a[fromA + i] * b[fromB + i];
    }
    return (sum0 + sum1) + (sum2 + sum3);
  }

  /** Scales a vector to unit length, unless it is zero. */
  public static void normalise(float[] values, int from, int width) {
    double length = Math.sqrt(dot(values, from, values, from, width));
    double factor = length > 0 ? 1 / length : 1;
    for (int i = from; i < from + width; i++) {
      values[i] = (float) (values[i] * factor);
    }
  }
}
