package org.auxin.optim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.math.Blas;
import org.auxin.math.DoubleVectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** EigCG-TR's inner solve, on small known matrices. */
class EigCgTest {
  @Test
  void findsTheOptimumWhereTruncatedConjugateGradientsStopAtOnce() {
    DiagonalCurvature matrix = DiagonalCurvature.of(-1e6, 1e6);
    EigCg solver = new EigCg(matrix, new double[] {-1, 1}, 1, matrix.random(1), 1);
    assertThat(solver.solve(20, 1e-9, 0).model()).isCloseTo(-500_001, within(0.01));
  }

  @Test
  void solvesTheHardCase() {
    DiagonalCurvature matrix = DiagonalCurvature.of(-1, 1);
    TrustRegionSubspace.Optimum best =
        new EigCg(matrix, new double[] {0, 1}, 2, matrix.random(1), 1).solve(20, 1e-9, 0);
    assertThat(best.model()).isCloseTo(-2.25, within(1e-9));
    assertThat(best.multiplier()).isCloseTo(1, within(1e-6));
  }

  @Property(seed = "1", tries = 10)
  void isPlainConjugateGradientsInsideTheRegion(@ForAll long seed) {
    DiagonalCurvature matrix = DiagonalCurvature.between(1, 30, 20);
    double[] gradient = matrix.random(seed);
    assertThat(new EigCg(matrix, gradient, 100, gradient, 1).solve(7, 0, 0).step().vector())
        .containsExactly(matrix.conjugateGradients(gradient, 7), within(1e-6));
    // One for the guess, and one an iteration.
    assertThat(matrix.asked()).hasSize(1 + 7);
  }

  @Property(seed = "1", tries = 20)
  void improvesAtEveryIterationUntilTheOptimalityConditionsHold(
      @ForAll long seed, @ForAll boolean wide) {
    DiagonalCurvature matrix = DiagonalCurvature.between(-2, 10, 25);
    double[] gradient = matrix.random(seed);
    double radius = wide ? 5 : 0.5;
    EigCg solver = new EigCg(matrix, gradient, radius, matrix.random(seed + 1), 1);
    double cauchy = Blas.dot(gradient, gradient) / Blas.dot(gradient, matrix.times(gradient));
    double size = Math.min(cauchy, radius / DoubleVectors.length(gradient));
    double model = matrix.model(gradient, DoubleVectors.scaled(-size, gradient));
    double least = Double.POSITIVE_INFINITY;
    for (int i = 0; i < 10; i++) {
      double[] step = solver.solve(1, 0, 0).step().vector();
      double bend = Blas.dot(solver.lowest(), matrix.times(solver.lowest()));
      assertThat(matrix.model(gradient, step)).isLessThan(model + 1e-6);
      assertThat(bend).isLessThan(least + 1e-6);
      assertThat(DoubleVectors.length(step)).isLessThan(radius + 1e-6);
      assertThat(Blas.dot(gradient, step)).isNegative();
      model = matrix.model(gradient, step);
      least = bend;
    }
    assertThat(matrix.asked()).hasSize(1 + 10);
    TrustRegionSubspace.Optimum best = solver.solve(300, 1e-5, 0);
    double[] step = best.step().vector();
    assertThat(DoubleVectors.plus(matrix.times(step), best.multiplier(), step))
        .containsExactly(DoubleVectors.scaled(-1, gradient), within(1e-4));
    assertThat(DoubleVectors.length(step)).isCloseTo(radius, within(1e-5));
    assertThat(best.multiplier()).isGreaterThan(2 - 1e-6);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void theWindowStaysOrthonormalAndProjectsTheMatrixThroughCompressions(int wanted) {
    DiagonalCurvature matrix = DiagonalCurvature.between(1, 200, 60);
    EigCg solver = new EigCg(matrix, matrix.random(1), 100, matrix.random(1), wanted);
    for (int iteration = 1; iteration <= 14; iteration++) {
      solver.solve(1, 0, 0);
      List<CurvaturePair> columns = solver.window().columns();
      int order = columns.size();
      assertThat(order).isBetween(Math.min(iteration, 2), EigCg.capacity(wanted));
      double[] projection = solver.window().projection(order);
      for (int i = 0; i < order * order; i++) {
        double[] left = columns.get(i / order).vector();
        double[] right = columns.get(i % order).vector();
        assertThat(Blas.dot(left, right)).isCloseTo(i / order == i % order ? 1 : 0, within(1e-8));
        assertThat(Blas.dot(left, matrix.times(right))).isCloseTo(projection[i], within(1e-6));
      }
    }
    assertThat(Blas.dot(solver.lowest(), matrix.times(solver.lowest()))).isLessThan(3);
  }

  @Test
  void aStallEndsTheSolveEarly() {
    DiagonalCurvature matrix = DiagonalCurvature.between(-2, 10, 25);
    new EigCg(matrix, matrix.random(1), 1, matrix.random(2), 1).solve(100, 0, 0.02);
    assertThat(matrix.asked().size()).isBetween(3, 10);
  }
}
