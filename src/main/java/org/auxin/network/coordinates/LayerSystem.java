package org.auxin.network.coordinates;

import java.util.Arrays;
import java.util.function.Consumer;
import org.auxin.math.Blas;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;
import org.auxin.math.RidgeFloor;
import org.auxin.math.TriangularFactor;
import org.auxin.rounds.Bundle;
import org.jspecify.annotations.Nullable;

/**
 * The matrix {@code A = G + ridge I = L L'} of a layer's ridge problem, where G is the mean of
 * {@code v v'} over its inputs v. It is factored when first needed. Weights that have run away give
 * NaN, which the trainer reports as divergence.
 *
 * <p>A codec's noise is the same in all directions, and a solve would blow it up in the faint ones.
 * So a right-hand side R travels as {@code L^-1 R} and a change C as {@code L' C}, in which all
 * directions matter equally.
 */
final class LayerSystem {
  private final float[] triangle;
  private final int order;
  private final double ridge;
  private @Nullable Cholesky factored;
  private @Nullable TriangularFactor lower;
  private boolean failed;

  private LayerSystem(float[] triangle, int order, double ridge) {
    this.triangle = triangle;
    this.order = order;
    this.ridge = ridge;
  }

  /**
   * The system with no ridge yet, from a {@link GramSum} of so many rows at a place in an array.
   */
  static LayerSystem of(float[] sums, int from, int order, long rows) {
    float[] triangle = Arrays.copyOfRange(sums, from, from + GramSum.size(order));
    Blas.scale(triangle.length, 1f / (float) Math.max(1, rows), triangle, 0);
    return new LayerSystem(triangle, order, 0);
  }

  static LayerSystem of(Bundle saved) {
    return new LayerSystem(saved.floats("gram"), saved.integer("order"), saved.number("ridge"));
  }

  Bundle toBundle() {
    return new Bundle().put("gram", triangle).putCount("order", order).putNumber("ridge", ridge);
  }

  /** This one if the ridge is the same, so that its factor is kept. */
  LayerSystem withRidge(double other) {
    return other == ridge ? this : new LayerSystem(triangle, order, other);
  }

  /** The mean squared length of an input. */
  double trace() {
    double trace = 0;
    for (int row = 0, at = 0; row < order; at += order - row, row++) {
      trace += triangle[at];
    }
    return trace;
  }

  /** {@code R = A^-1 R}. */
  void solve(Matrix right) {
    Cholesky system = factor();
    if (system == null) {
      right.fill(Float.NaN);
    } else if (right.columns > 0) {
      right.copyFrom(system.solve(right));
    }
  }

  void whitenRight(Matrix right) {
    apply(right, factor -> factor.solve(right, false));
  }

  void restoreRight(Matrix right) {
    apply(right, factor -> factor.multiply(right, false));
  }

  void whitenChange(Matrix change) {
    apply(change, factor -> factor.multiply(change, true));
  }

  void restoreChange(Matrix change) {
    apply(change, factor -> factor.solve(change, true));
  }

  private void apply(Matrix values, Consumer<TriangularFactor> operation) {
    Cholesky system = factor();
    if (system == null) {
      values.fill(Float.NaN);
      return;
    }
    if (lower == null) {
      lower = system.lower();
    }
    operation.accept(lower);
  }

  private @Nullable Cholesky factor() {
    if (factored == null && !failed) {
      double[] square = new double[order * order];
      for (int row = 0, at = 0; row < order; row++) {
        for (int i = row * order + row, end = (row + 1) * order; i < end; i++) {
          square[i] = triangle[at++];
        }
      }
      try {
        factored =
            new Cholesky(square, order, RidgeFloor.FLOAT_SUMS.raise(ridge, Math.max(1, trace())));
      } catch (ArithmeticException notFinite) {
        failed = true;
      }
    }
    return factored;
  }
}
