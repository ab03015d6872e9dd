package org.auxin.graph;

import java.util.Arrays;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.CsrMatrix;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;

/** Solves {@code (M'M + ridge I) X = B} for inputs M that are spread over the communities. */
final class DistributedRidge {
  /** Gram matrices come from float products; this share of the trace covers their rounding. */
  private static final double ROUNDING = 2e-7;

  private static final int CONJUGATE_STEPS = 8;

  private DistributedRidge() {}

  static Cholesky factor(double[] gram, int order, double ridge) {
    double trace = IntStream.range(0, order).mapToDouble(i -> gram[i * order + i]).sum();
    return new Cholesky(gram, order, Math.max(ridge, ROUNDING * trace));
  }

  static Matrix solve(Cholesky system, Matrix right) {
    return Matrix.of(system.solve(right.toDoubles()), right.rows, right.columns);
  }

  /** The solver for the rows of {@code Ã X} within a distance of the training nodes. */
  static UnaryOperator<Matrix> ofFeatures(
      Runner<Community> runner, int width, int distance, double ridge, int gramWidth) {
    if (width > gramWidth) {
      double[] diagonal =
          Collectives.sum(
                  runner,
                  (place, data, state) ->
                      new Bundle().put("squares", data.features().squares(data.within(distance))))
              .doubles("squares");
      Arrays.setAll(diagonal, i -> diagonal[i] + ridge);
      return right ->
          conjugateGradients(x -> gramTimes(runner, distance, ridge, x), diagonal, right);
    }
    float[] triangle =
        Collectives.sum(
                runner,
                (place, data, state) ->
                    new Bundle()
                        .put("gram", pack(data.features().gram(data.within(distance)), width)))
            .floats("gram");
    Cholesky system = factor(unpack(triangle, width), width, ridge);
    return right -> solve(system, right);
  }

  private static Matrix gramTimes(Runner<Community> runner, int distance, double ridge, Matrix x) {
    Bundle sums =
        Collectives.sum(
            runner,
            (place, data, state) -> {
              Matrix image = data.features().times(data.within(distance), x);
              return new Bundle().put("product", data.features().transposedTimes(image));
            });
    return DenseOps.plus(sums.matrix("product"), ridge, x);
  }

  /** A few steps on all columns as one system, preconditioned by the diagonal. */
  private static Matrix conjugateGradients(
      UnaryOperator<Matrix> system, double[] diagonal, Matrix right) {
    Matrix solution = new Matrix(right.rows, right.columns);
    Matrix residual = right.copy();
    Matrix direction = solution.copy();
    double before = 1;
    for (int step = 0; step < CONJUGATE_STEPS; step++) {
      Matrix scaled = new Matrix(right.rows, right.columns);
      for (int row = 0; row < scaled.rows; row++) {
        CsrMatrix.addRow((float) (1 / diagonal[row]), residual, row, scaled, row);
      }
      double size = DenseOps.dot(residual, scaled);
      direction = DenseOps.add(scaled, size / before, direction);
      Matrix image = system.apply(direction);
      double curvature = DenseOps.dot(direction, image);
      if (!(curvature > 0)) {
        break;
      }
      DenseOps.add(solution, size / curvature, direction);
      DenseOps.add(residual, -size / curvature, image);
      before = size;
    }
    return solution;
  }

  /** The lower triangle as floats: a quarter of the bytes. */
  private static float[] pack(double[] gram, int order) {
    float[] triangle = new float[order * (order + 1) / 2];
    for (int row = 0, at = 0; row < order; row++) {
      for (int column = 0; column <= row; column++) {
        triangle[at++] = (float) gram[row * order + column];
      }
    }
    return triangle;
  }

  private static double[] unpack(float[] triangle, int order) {
    double[] gram = new double[order * order];
    for (int row = 0, at = 0; row < order; row++) {
      for (int column = 0; column <= row; column++, at++) {
        gram[row * order + column] = triangle[at];
        gram[column * order + row] = triangle[at];
      }
    }
    return gram;
  }
}
