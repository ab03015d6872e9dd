package org.auxin.math;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Algebra on short vectors and on small symmetric matrices, which are row-major. */
public final class SmallMatrices {
  private SmallMatrices() {}

  public static List<double[]> axes(int order) {
    double[] identity = identity(order);
    return IntStream.range(0, order)
        .mapToObj(i -> Arrays.copyOfRange(identity, i * order, (i + 1) * order))
        .toList();
  }

  public static double[] identity(int order) {
    double[] identity = new double[order * order];
    for (int i = 0; i < order; i++) {
      identity[i * order + i] = 1;
    }
    return identity;
  }

  /**
   * Gram-Schmidt under the inner product {@code a' metric b}, done twice against rounding.
   *
   * @param minNovelty the share of its squared length that a vector must keep to stay
   */
  public static List<double[]> orthonormal(
      List<double[]> vectors, double[] metric, double minNovelty) {
    List<double[]> basis = new ArrayList<>();
    for (double[] vector : vectors) {
      double[] rest = vector.clone();
      for (int pass = 0; pass < 2; pass++) {
        basis.forEach(unit -> Blas.axpy(-form(unit, metric, rest), unit, rest));
      }
      double left = form(rest, metric, rest);
      if (left > minNovelty * form(vector, metric, vector)) {
        basis.add(DoubleVectors.scaled(1 / Math.sqrt(left), rest));
      }
    }
    return basis;
  }

  /** A matrix as it acts within a basis. */
  public static double[] projected(double[] matrix, List<double[]> basis) {
    int rank = basis.size();
    double[] projected = new double[rank * rank];
    Arrays.setAll(projected, i -> form(basis.get(i / rank), matrix, basis.get(i % rank)));
    return projected;
  }

  /** The sum of the vectors with these weights, which start at {@code from} in their array. */
  public static double[] combine(List<double[]> vectors, double[] weights, int from) {
    double[] sum = new double[vectors.get(0).length];
    for (int i = 0; i < vectors.size(); i++) {
      Blas.axpy(weights[from + i], vectors.get(i), sum);
    }
    return sum;
  }

  private static double form(double[] left, double[] matrix, double[] right) {
    double sum = 0;
    for (int i = 0; i < left.length; i++) {
      for (int j = 0; j < right.length; j++) {
        sum += left[i] * matrix[i * right.length + j] * right[j];
      }
    }
    return sum;
  }
}
