package org.auxin.math;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.SplittableRandom;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LinearAlgebraTest {
  @Property(seed = "1")
  void productsOfViewsMatchPlainDoubles(
      @ForAll @IntRange(max = 37) int rows,
      @ForAll @IntRange(max = 41) int inner,
      @ForAll @IntRange(max = 19) int columns,
      @ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    double[] a = RandomStreams.gaussians(rows * inner, random);
    double[] b = RandomStreams.gaussians(inner * columns, random);
    double[] start = RandomStreams.gaussians(rows * columns, random);
    double[] expected = times(a, b, rows, inner, columns);
    for (int i = 0; i < expected.length; i++) {
      expected[i] = 2 * expected[i] - 0.5 * start[i];
    }
    Matrix[] out = {
      view(start, rows, columns), view(start, rows, columns), view(start, rows, columns)
    };
    Blas.times(2, view(a, rows, inner), view(b, inner, columns), -0.5f, out[0]);
    Blas.timesTransposed(
        2, view(a, rows, inner), view(flip(b, inner, columns), columns, inner), -0.5f, out[1]);
    Blas.transposedTimes(
        2, view(flip(a, rows, inner), inner, rows), view(b, inner, columns), -0.5f, out[2]);
    for (Matrix product : out) {
      assertThat(product.toDoubles()).containsExactly(expected, within(1e-4));
    }
  }

  /** Shapes that are cut along the inner side, along the rows, and too thinly to be cut at all. */
  @ParameterizedTest
  @CsvSource({"61, 787, 131", "1009, 67, 31", "3, 997, 401"})
  void productsCutIntoPiecesMatchPlainDoubles(int rows, int inner, int columns) {
    SplittableRandom random = new SplittableRandom(rows);
    double[] a = RandomStreams.gaussians(rows * inner, random);
    double[] b = RandomStreams.gaussians(inner * columns, random);
    double[] start = RandomStreams.gaussians(rows * columns, random);
    double[] expected = times(a, b, rows, inner, columns);
    for (int i = 0; i < expected.length; i++) {
      expected[i] = 2 * expected[i] - 0.5 * start[i];
    }
    for (boolean flipped : new boolean[] {false, true}) {
      Matrix left = flipped ? view(flip(a, rows, inner), inner, rows) : view(a, rows, inner);
      Matrix out = view(start, rows, columns);
      Blas.multiply(2, left, flipped, view(b, inner, columns), false, -0.5f, out, true);
      assertThat(out.toDoubles()).containsExactly(expected, within(1e-3));
    }
  }

  @Property(seed = "2")
  void choleskySolvesTheRidgeSystem(
      @ForAll @IntRange(min = 1, max = 23) int order,
      @ForAll @IntRange(min = 1, max = 7) int columns,
      @ForAll long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    double[] matrix = gram(order, random);
    double[] right = RandomStreams.gaussians(order * columns, random);
    double[] solution = new Cholesky(matrix, order, 0.5).solve(right);
    for (int i = 0; i < order; i++) {
      matrix[i * order + i] += 0.5;
    }
    assertThat(times(matrix, solution, order, order, columns)).containsExactly(right, within(1e-9));
  }

  @Example
  void choleskyRefusesAnIndefiniteMatrix() {
    assertThatThrownBy(() -> new Cholesky(new double[] {1, 2, 2, 1}, 2, 0))
        .isInstanceOf(ArithmeticException.class);
  }

  @Property(seed = "3")
  void eigenvectorsComeLargestFirst(
      @ForAll @IntRange(min = 1, max = 23) int order, @ForAll long seed) {
    double[] matrix = gram(order, new SplittableRandom(seed));
    Decompositions.Eigen eigen = Decompositions.ofSymmetric(matrix, order);
    double[] mapped = times(eigen.vectors(), matrix, order, order, order);
    for (int i = 0; i < mapped.length; i++) {
      assertThat(mapped[i]).isCloseTo(eigen.values()[i / order] * eigen.vectors()[i], within(1e-9));
    }
    assertThat(eigen.values())
        .isSortedAccordingTo((first, second) -> Double.compare(second, first));
  }

  @Property(seed = "4")
  void svdRebuildsTallAndWideMatrices(
      @ForAll @IntRange(min = 1, max = 29) int rows,
      @ForAll @IntRange(min = 1, max = 29) int columns,
      @ForAll long seed) {
    double[] matrix = RandomStreams.gaussians(rows * columns, new SplittableRandom(seed));
    Decompositions.Svd svd = Decompositions.svd(matrix, rows, columns);
    int rank = Math.min(rows, columns);
    assertThat(Decompositions.orthogonalFactor(matrix, rows, columns))
        .containsExactly(times(svd.left(), svd.right(), rows, rank, columns), within(1e-9));
    double[] identity = times(svd.right(), flip(svd.right(), rank, columns), rank, columns, rank);
    for (int i = 0; i < identity.length; i++) {
      assertThat(identity[i]).isCloseTo(i / rank == i % rank ? 1 : 0, within(1e-9));
    }
    for (int i = 0; i < svd.left().length; i++) {
      svd.left()[i] *= svd.values()[i % rank];
    }
    assertThat(times(svd.left(), svd.right(), rows, rank, columns))
        .containsExactly(matrix, within(1e-9));
  }

  private static double[] gram(int order, SplittableRandom random) {
    double[] factor = RandomStreams.gaussians(order * order, random);
    return times(factor, flip(factor, order, order), order, order, order);
  }

  private static Matrix view(double[] values, int rows, int columns) {
    Matrix view = new Matrix(new float[values.length + 5], 3, rows, columns);
    view.copyFrom(Matrix.of(values, rows, columns));
    return view;
  }

  private static double[] flip(double[] matrix, int rows, int columns) {
    double[] flipped = new double[matrix.length];
    for (int i = 0; i < matrix.length; i++) {
      flipped[i % columns * rows + i / columns] = matrix[i];
    }
    return flipped;
  }

  private static double[] times(double[] a, double[] b, int rows, int inner, int columns) {
    double[] product = new double[rows * columns];
    for (int i = 0; i < product.length; i++) {
      for (int j = 0; j < inner; j++) {
        product[i] += a[i / columns * inner + j] * b[j * columns + i % columns];
      }
    }
    return product;
  }
}
