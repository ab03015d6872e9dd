package org.auxin.graph;

import java.util.Arrays;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.CsrMatrix;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;
import org.auxin.math.RidgeFloor;
import org.auxin.optim.ConjugateGradients;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;

/** Solves {@code (M'M + ridge I) X = B} for inputs M that are spread over the communities. */
final class DistributedRidge {

  private static final int CONJUGATE_STEPS = 8;

  private DistributedRidge() {}

  static Cholesky factor(double[] gram, int order, double ridge) {
    double trace = IntStream.range(0, order).mapToDouble(i -> gram[i * order + i]).sum();
    return new Cholesky(gram, order, RidgeFloor.DOUBLE_SUMS.raise(ridge, trace));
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
      return new FeatureSystem(runner, distance, ridge, diagonal)::solve;
    }
    float[] triangle =
        Collectives.sum(
                runner,
                (place, data, state) ->
                    new Bundle()
                        .put("gram", pack(data.features().gram(data.within(distance)), width)))
            .floats("gram");
    Cholesky system = factor(unpack(triangle, width), width, ridge);
    return system::solve;
  }

  /**
   * The system for wide features: each product is a pass over the data, and no Gram matrix is
   * stored.
   */
  private record FeatureSystem(
      Runner<Community> runner, int distance, double ridge, double[] diagonal)
      implements ConjugateGradients.LinearSystem {
    Matrix solve(Matrix right) {
      Matrix solution = new Matrix(right.rows, right.columns);
      ConjugateGradients.solve(this, right.copy(), solution, solution.copy(), CONJUGATE_STEPS, 0);
      return solution;
    }

    @Override
    public Matrix times(Matrix x) {
      int within = distance; // The program is serialised, and must not capture the runner.
      Bundle sums =
          Collectives.sum(
              runner,
              (place, data, state) -> {
                Matrix image = data.features().times(data.within(within), x);
                return new Bundle().put("product", data.features().transposedTimes(image));
              });
      return DenseOps.plus(sums.matrix("product"), ridge, x);
    }

    @Override
    public Matrix precondition(Matrix residual) {
      Matrix scaled = new Matrix(residual.rows, residual.columns);
      for (int row = 0; row < scaled.rows; row++) {
        CsrMatrix.addRow((float) (1 / diagonal[row]), residual, row, scaled, row);
      }
      return scaled;
    }

    @Override
    public double dot(Matrix first, Matrix second) {
      return DenseOps.dot(first, second);
    }

    @Override
    public void add(Matrix to, double scale, Matrix more) {
      DenseOps.add(to, scale, more);
    }

    @Override
    public Matrix nextDirection(Matrix preconditioned, double scale, Matrix direction) {
      return DenseOps.add(preconditioned, scale, direction);
    }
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
