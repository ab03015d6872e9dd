package org.auxin.optim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.math.Blas;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.junit.jupiter.api.Test;

class ConjugateGradientsTest {
  private static final int ORDER = 6;

  /** A tridiagonal matrix whose diagonal is 3, 4, 5 and so on. */
  private static double entry(int row, int column) {
    return row == column ? 3 + row : Math.abs(row - column) == 1 ? -1 : 0;
  }

  private static final class Tridiagonal implements ConjugateGradients.LinearSystem {
    @Override
    public Matrix times(Matrix x) {
      double[] image = new double[ORDER];
      Arrays.setAll(
          image,
          row -> IntStream.range(0, ORDER).mapToDouble(j -> entry(row, j) * x.data[j]).sum());
      return Matrix.of(image, ORDER, 1);
    }

    @Override
    public double dot(Matrix first, Matrix second) {
      return Blas.dot(first.toDoubles(), second.toDoubles());
    }

    @Override
    public void add(Matrix to, double scale, Matrix more) {
      Blas.axpy(ORDER, (float) scale, more.data, 0, to.data, 0);
    }

    @Override
    public Matrix nextDirection(Matrix preconditioned, double scale, Matrix direction) {
      Matrix next = preconditioned.copy();
      add(next, scale, direction);
      return next;
    }
  }

  @Test
  void reachesTheExactSolutionInAsManyStepsAsThereAreUnknowns() {
    double[] right = RandomStreams.gaussians(ORDER, new SplittableRandom(1));
    double[] matrix = new double[ORDER * ORDER];
    Arrays.setAll(matrix, i -> entry(i / ORDER, i % ORDER));
    Matrix solution = new Matrix(ORDER, 1);
    ConjugateGradients.solve(
        new Tridiagonal(), Matrix.of(right, ORDER, 1), solution, solution.copy(), ORDER, 0);
    assertThat(solution.toDoubles())
        .containsExactly(new Cholesky(matrix, ORDER, 0).solve(right), within(1e-6));
  }
}
