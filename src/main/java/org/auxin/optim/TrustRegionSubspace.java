package org.auxin.optim;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.Blas;
import org.auxin.math.Decompositions;
import org.auxin.math.DoubleVectors;
import org.auxin.math.SmallMatrices;

/**
 * The trust-region problem, solved exactly within the span of a few vectors (Yektamaram, algorithms
 * 9 and 19). All the work but their dot products is on small matrices.
 */
public final class TrustRegionSubspace {
  /** A vector is dropped if less than this share of its squared length is new to the span. */
  private static final double MIN_NOVELTY = 1e-9;

  private static final int BISECTIONS = 200;

  private final List<CurvaturePair> parts;

  /** Orthonormal directions, each as weights of the parts. */
  private final List<double[]> basis;

  private final Decompositions.Eigen eigen;

  /**
   * The best step.
   *
   * @param multiplier the mu of {@code (H + mu I) s = -g}; above 0 only on the boundary
   * @param model {@code g's + s'Hs / 2}
   */
  public record Optimum(CurvaturePair step, double multiplier, double model) {}

  /** Where parts are nearly dependent the earlier stay. At least one must not be zero. */
  TrustRegionSubspace(List<CurvaturePair> parts) {
    this.parts = parts;
    int count = parts.size();
    double[] overlaps = new double[count * count];
    double[] bends = new double[count * count];
    for (int i = 0; i < count; i++) {
      for (int j = 0; j <= i; j++) {
        overlaps[i * count + j] = Blas.dot(parts.get(i).vector(), parts.get(j).vector());
        overlaps[j * count + i] = overlaps[i * count + j];
        bends[i * count + j] = parts.get(i).bend(parts.get(j), 0);
        bends[j * count + i] = bends[i * count + j];
      }
    }
    basis = SmallMatrices.orthonormal(SmallMatrices.axes(count), overlaps, MIN_NOVELTY);
    eigen = Decompositions.ofSymmetric(SmallMatrices.projected(bends, basis), basis.size());
  }

  /** The unit vector of least curvature. */
  CurvaturePair lowest() {
    return CurvaturePair.combine(parts, axis(basis.size() - 1), 0);
  }

  Optimum minimise(double[] gradient, double radius) {
    int rank = basis.size();
    double[] values = eigen.values();
    double[] overlaps = parts.stream().mapToDouble(p -> Blas.dot(p.vector(), gradient)).toArray();
    double[] slopes =
        IntStream.range(0, rank).mapToDouble(i -> Blas.dot(axis(i), overlaps)).toArray();
    double least = values[rank - 1];
    double multiplier = 0;
    if (!(least > 0 && DoubleVectors.length(shifted(slopes, 0)) <= radius)) {
      double low = Math.max(0, -least);
      multiplier = low + DoubleVectors.length(slopes) / radius;
      for (int i = 0; i < BISECTIONS; i++) {
        double middle = (low + multiplier) / 2;
        if (middle + least > 0 && DoubleVectors.length(shifted(slopes, middle)) <= radius) {
          multiplier = middle;
        } else {
          low = middle;
        }
      }
    }
    double[] step = shifted(slopes, multiplier);
    if (least < 0) {
      // In the hard case no multiplier reaches the boundary, and the lowest axis makes up the rest.
      step[rank - 1] = 0;
      double rest = Math.sqrt(Math.max(0, radius * radius - Blas.dot(step, step)));
      step[rank - 1] = slopes[rank - 1] > 0 ? -rest : rest;
    }
    double[] weights = new double[parts.size()];
    double model = 0;
    for (int i = 0; i < rank; i++) {
      Blas.axpy(step[i], axis(i), weights);
      model += step[i] * (slopes[i] + values[i] * step[i] / 2);
    }
    return new Optimum(CurvaturePair.combine(parts, weights, 0), multiplier, model);
  }

  /** The solution of the shifted system, along the eigenvectors. */
  private double[] shifted(double[] slopes, double multiplier) {
    double[] step = new double[slopes.length];
    Arrays.setAll(step, i -> slopes[i] == 0 ? 0 : -slopes[i] / (eigen.values()[i] + multiplier));
    return step;
  }

  /** An eigenvector, as weights of the parts. */
  private double[] axis(int index) {
    return SmallMatrices.combine(basis, eigen.vectors(), index * basis.size());
  }
}
