package org.auxin.network.newton;

import java.util.List;
import org.auxin.math.Blas;

/** A vector with its image under the curvature H, so that combining vectors costs no product. */
record Mapped(double[] vector, double[] image) {
  static Mapped zero(int length) {
    return new Mapped(new double[length], new double[length]);
  }

  /** The sum of the parts with these weights, which start at {@code from} in their array. */
  static Mapped combine(List<Mapped> parts, double[] weights, int from) {
    Mapped sum = zero(parts.get(0).vector.length);
    for (int i = 0; i < parts.size(); i++) {
      Blas.axpy(weights[from + i], parts.get(i).vector, sum.vector);
      Blas.axpy(weights[from + i], parts.get(i).image, sum.image);
    }
    return sum;
  }

  Mapped plus(double scale, Mapped other) {
    return new Mapped(
        Vectors.plus(vector, scale, other.vector), Vectors.plus(image, scale, other.image));
  }

  Mapped scaled(double scale) {
    return new Mapped(Vectors.scaled(scale, vector), Vectors.scaled(scale, image));
  }

  /** {@code other' (H + shift I) this}. */
  double bend(Mapped other, double shift) {
    double plain = Blas.dot(other.vector, image);
    return shift == 0 ? plain : plain + shift * Blas.dot(other.vector, vector);
  }
}
