package org.auxin.layer;

import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.VectorApi;
import org.jspecify.annotations.Nullable;

/**
 * The matrix products of convolutions. This form is BLAS. On narrow products its AVX2 kernels spend
 * half their time copying the operands, which {@link VectorProductKernels} reads where they lie.
 * The two forms round differently, as two builds of BLAS do.
 */
class ProductKernels {
  /** The form for any processor. */
  static final ProductKernels BLAS = new ProductKernels();

  /** Chosen once for this JVM. It has a class of its own, since a subclass may be chosen. */
  static final class Chosen {
    static final ProductKernels KERNELS = VectorApi.choose(ProductKernels.class, reason -> BLAS);

    private Chosen() {}
  }

  /** {@code out = a b}, plus any bias in each row. */
  void times(Matrix a, Matrix b, @Nullable Matrix bias, Matrix out) {
    if (bias != null) {
      out.repeat(bias);
    }
    Blas.times(1, a, b, bias == null ? 0 : 1, out);
  }

  /** {@code out += a' b}. */
  void addTransposedTimes(Matrix a, Matrix b, Matrix out) {
    Blas.transposedTimes(1, a, b, 1, out);
  }
}
