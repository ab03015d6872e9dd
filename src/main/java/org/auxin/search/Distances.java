package org.auxin.search;

/**
 * Distances summed in double precision and in one fixed order. A pair therefore has the same
 * distance wherever it meets, and whichever of the two is the query.
 */
final class Distances {
  private Distances() {}

  /** The inner distance: squared Euclidean, also for unit vectors, or minus the inner product. */
  static double between(Metric metric, VectorBlock a, int rowOfA, VectorBlock b, int rowOfB) {
    int width = a.width;
    return metric == Metric.DOT
        ? 0.0 - dot(a.values, rowOfA * width, b.values, rowOfB * width, width)
        : squared(a.values, rowOfA * width, b.values, rowOfB * width, width);
  }

  static double squared(float[] a, int fromA, float[] b, int fromB, int width) {
    double sum0 = 0;
    double sum1 = 0;
    double sum2 = 0;
    double sum3 = 0;
    int i = 0;
    for (; i < width - 3; i += 4) {
      double d0 = (double) a[fromA + i] - b[fromB + i];
      double d1 = (double) a[fromA + i + 1] - b[fromB + i + 1];
      double d2 = (double) a[fromA + i + 2] - b[fromB + i + 2];
      double d3 = (double) a[fromA + i + 3] - b[fromB + i + 3];
      sum0 += d0 * d0;
      sum1 += d1 * d1;
      sum2 += d2 * d2;
      sum3 += d3 * d3;
    }
    for (; i < width; i++) {
      double difference = (double) a[fromA + i] - b[fromB + i];
      sum0 += difference * difference;
    }
    return (sum0 + sum1) + (sum2 + sum3);
  }

  static double dot(float[] a, int fromA, float[] b, int fromB, int width) {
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
  static void normalise(float[] values, int from, int width) {
    double length = Math.sqrt(dot(values, from, values, from, width));
    double factor = length > 0 ? 1 / length : 1;
    for (int i = from; i < from + width; i++) {
      values[i] = (float) (values[i] * factor);
    }
  }
}
