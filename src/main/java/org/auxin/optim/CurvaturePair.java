package org.auxin.optim;

import java.util.List;
import org.auxin.math.Blas;
import org.auxin.math.DoubleVectors;

/** A vector with its image under the curvature H, so that combining vectors costs no product. */
public record CurvaturePair(double[] vector, double[] image) {
  static CurvaturePair zero(int length) {
    return new CurvaturePair(new double[length], new double[length]);
  }

  /** The sum of the parts with these weights, which start at {@code from} in their array. */
  static CurvaturePair combine(List<CurvaturePair> parts, double[] weights, int from) {
    CurvaturePair sum = zero(parts.get(0).vector.length);
    for (int i = 0; i < parts.size(); i++) {
      Blas.axpy(weights[from + i], parts.get(i).vector, sum.vector);
      Blas.axpy(weights[from + i], parts.get(i).image, sum.image);
    }
    return sum;
  }

  CurvaturePair plus(double scale, CurvaturePair other) {
    return new CurvaturePair(
        DoubleVectors.plus(vector, scale, other.vector),
        DoubleVectors.plus(image, scale, other.image));
  }

  CurvaturePair scaled(double scale) {
    return new CurvaturePair(
        DoubleVectors.scaled(scale, vector), DoubleVectors.scaled(scale, image));
  }

  /** {@code other' (H + shift I) this}. */
  double bend(CurvaturePair other, double shift) {
    double plain = Blas.dot(other.vector, image);
    return shift == 0 ? plain : plain + shift * Blas.dot(other.vector, vector);
  }
}
