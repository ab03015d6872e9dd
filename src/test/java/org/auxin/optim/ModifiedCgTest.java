package org.auxin.optim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.function.UnaryOperator;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.math.Blas;
import org.auxin.math.DoubleVectors;
import org.auxin.math.RandomStreams;
import org.junit.jupiter.api.Test;

/** The modified conjugate-gradient solve and its warm start, on small known matrices. */
class ModifiedCgTest {
  private static final double[] COLD = new double[0];

  @Property(seed = "1", tries = 10)
  void isPlainConjugateGradientsAboveTheFloor(@ForAll long seed) {
    DiagonalCurvature matrix = DiagonalCurvature.between(1, 30, 12);
    double[] gradient = matrix.random(seed);
    ModifiedCg.Solution solution = new ModifiedCg(1e-3, 0, 5).solve(matrix, gradient, COLD);
    assertThat(solution.modified()).isFalse();
    assertThat(solution.step())
        .containsExactly(matrix.conjugateGradients(gradient, 5), within(1e-10));
    assertThat(matrix.asked()).hasSize(5);
  }

  @Test
  void goesOneOverItsCautionDownANegativeCurvature() {
    assertThat(
            new ModifiedCg(2, 1e-9, 9)
                .solve(DiagonalCurvature.of(-1, -1), new double[] {3, 4}, COLD)
                .step())
        .containsExactly(new double[] {-0.3, -0.4}, within(1e-12));
  }

  /** The rank-one terms are worked out here in the open, from the residuals that were asked for. */
  @Property(seed = "1", tries = 10)
  void solvesTheExplicitlyModifiedSystem(@ForAll long seed) {
    DiagonalCurvature matrix = DiagonalCurvature.between(-3, 6, 8);
    double[] gradient = matrix.random(seed);
    double floor = 0.5 * DoubleVectors.length(gradient);
    ModifiedCg.Solution solution = new ModifiedCg(0.5, 0, 5).solve(matrix, gradient, COLD);
    new ModifiedCg(0.5, 0, 6).solve(matrix, gradient, COLD);
    List<double[]> residuals = matrix.asked().subList(5, 11);
    UnaryOperator<double[]> lifted = matrix::times;
    double[] search = new double[8];
    for (int i = 0; i < 5; i++) {
      double[] r = residuals.get(i);
      double[] before = residuals.get(Math.max(0, i - 1));
      search = DoubleVectors.plus(r, Blas.dot(r, r) / Blas.dot(before, before), search);
      double lack = floor * Blas.dot(search, search) - Blas.dot(search, lifted.apply(search));
      double delta = Math.max(0, lack) / Math.pow(Blas.dot(r, search), 2);
      UnaryOperator<double[]> earlier = lifted;
      lifted = x -> DoubleVectors.plus(earlier.apply(x), delta * Blas.dot(r, x), r);
    }
    assertThat(solution.modified()).isTrue();
    assertThat(lifted.apply(solution.step()))
        .containsExactly(DoubleVectors.plus(residuals.get(0), -1, residuals.get(5)), within(1e-8));
    assertThat(solution.image()).containsExactly(matrix.times(solution.step()), within(1e-9));
  }

  @Property(seed = "1", tries = 20)
  void incrementsAreBoundedAndTheGainIsAtLeastCauchys(@ForAll long seed) {
    DiagonalCurvature matrix = DiagonalCurvature.between(-4, 6, 8);
    double[] gradient = matrix.random(seed);
    double length = DoubleVectors.length(gradient);
    double[] last = new double[8];
    for (int iterations = 1; iterations <= 6; iterations++) {
      double[] step = new ModifiedCg(0.5, 0, iterations).solve(matrix, gradient, COLD).step();
      assertThat(DoubleVectors.length(DoubleVectors.plus(step, -1, last))).isLessThan(2 + 1e-9);
      assertThat(Blas.dot(gradient, step)).isNegative();
      assertThat(-matrix.model(gradient, step)).isGreaterThan(length / 2 * Math.min(2, length / 6));
      last = step;
    }
  }

  @Test
  void aWarmStartAtTheSolutionCostsOneProduct() {
    DiagonalCurvature matrix = DiagonalCurvature.between(1, 30, 6);
    double[] gradient = matrix.random(1);
    double[] newton = matrix.conjugateGradients(gradient, 6);
    assertThat(new ModifiedCg(1e-3, 1e-6, 9).solve(matrix, gradient, newton).step())
        .isEqualTo(newton);
    assertThat(matrix.asked()).hasSize(1);
  }

  @Test
  void warmStartsAreAdmissibleAndThoseThatEndUphillAreDoneAgain() {
    ModifiedCg solver = new ModifiedCg(0.3, 1e-6, 3);
    int guarded = 0;
    for (int seed = 0; seed < 1500; seed++) {
      DiagonalCurvature matrix =
          DiagonalCurvature.of(RandomStreams.gaussians(3, RandomStreams.of(seed, "matrix")));
      double[] gradient = matrix.random(2L * seed);
      double[] last = matrix.random(2L * seed + 1);
      double[] start =
          DoubleVectors.scaled(solver.admissibleShare(gradient, last, matrix.times(last)), last);
      assertThat(DoubleVectors.length(start)).isLessThanOrEqualTo(1 / 0.3);
      assertThat(matrix.model(gradient, start)).isLessThanOrEqualTo(0);
      assertThat(DoubleVectors.length(DoubleVectors.plus(gradient, 1, matrix.times(start))))
          .isLessThanOrEqualTo(DoubleVectors.length(gradient));
      ModifiedCg.Solution from = new ModifiedCg.Solution(start, matrix.times(start), false);
      double[] warm = solver.iterate(matrix, gradient, from).step();
      boolean uphill = Blas.dot(gradient, warm) >= 0;
      guarded += uphill ? 1 : 0;
      assertThat(solver.solve(matrix, gradient, last).step())
          .containsExactly(
              uphill ? solver.solve(matrix, gradient, COLD).step() : warm, within(1e-9));
    }
    assertThat(guarded).isPositive();
  }
}
