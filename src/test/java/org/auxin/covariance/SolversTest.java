package org.auxin.covariance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.rounds.Block;
import org.auxin.rounds.MemoryRunner;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SolversTest {
  private static final Threads ONE = new Threads(1, () -> false);
  private static final Glasso GLASSO = new Glasso(0, 0, 1.6, 500);

  private static Problem problem(int rows, int width, double penalty, long seed) {
    return new Problem(
        Samples.correlations(Samples.chains(rows, width, width, seed)), penalty, 1e-9);
  }

  @ParameterizedTest
  @CsvSource({"1,40,0.1", "2,6,0.3", "3,200,0.01"})
  void eachSincoStepGainsWhatItPredictsAndKeepsTheInverse(long seed, int rows, double penalty) {
    Problem problem = problem(rows, 10, penalty, seed);
    double[][] precision = problem.diagonal();
    SincoState state = new SincoState(problem, precision, ONE);
    for (int step = 0; step < 150; step++) {
      double before = Samples.objective(problem, precision);
      SincoState.Move move = state.best();
      if (step % 30 == 0) {
        assertThat(move.gain()).isGreaterThanOrEqualTo(bestGainByTrial(problem, precision) - 1e-12);
      }
      state.apply(move);
      assertThat(before - Samples.objective(problem, precision))
          .isCloseTo(move.gain(), within(1e-11));
    }
    assertThat(distance(state.inverse(), Problem.inverse(precision))).isLessThan(1e-11);
  }

  @Test
  void aBlockStepReachesItsTargetAndGainsAtLeastTheSingleStep() {
    Problem problem = problem(30, 10, 0.1, 4);
    double[][] precision = problem.diagonal();
    SincoState state = new SincoState(problem, precision, ONE);
    int accepted = 0;
    for (int step = 0; step < 100; step++) {
      double before = Samples.objective(problem, precision);
      SincoState.Move move = state.best();
      int i = move.i();
      int j = move.j();
      if (i == j || !state.applyBlock(move)) {
        state.apply(move);
        continue;
      }
      accepted++;
      double[][] inverse = state.inverse();
      assertThat(new double[] {inverse[i][i], inverse[j][j], inverse[i][j]})
          .containsExactly(
              new double[] {
                1.1, 1.1, problem.correlations()[i][j] + Math.copySign(0.1, precision[i][j])
              },
              within(1e-11));
      assertThat(distance(inverse, Problem.inverse(precision))).isLessThan(1e-11);
      assertThat(before - Samples.objective(problem, precision))
          .isGreaterThanOrEqualTo(move.gain() - 1e-12);
    }
    assertThat(accepted).isGreaterThan(30);
  }

  @ParameterizedTest
  @CsvSource({"1,100,0.05", "2,8,0.2", "3,8,0.6"})
  void allSolversMeetTheConditionsOfTheOptimum(long seed, int rows, double penalty) {
    Problem problem = problem(rows, 16, penalty, seed);
    Problem.Solution reference = GLASSO.solve(problem, null, ONE);
    for (CovarianceSolver solver :
        List.of(
            GLASSO, new Glasso(4, 0, 1, 500), new Sinco(-1, 1_000_000), new Sinco(1, 1_000_000))) {
      Problem.Solution found = solver.solve(problem, null, ONE);
      double[][] precision = found.precision();
      assertThat(found.gap()).isLessThanOrEqualTo(1e-9);
      assertThat(found.objective()).isCloseTo(Samples.objective(problem, precision), within(1e-10));
      assertThat(distance(precision, reference.precision())).isLessThan(2e-4);
      assertThat(distance(Problem.inverse(precision), problem.correlations()))
          .isLessThan(penalty + 1e-4);
      assertThat(found.objective() + found.logDeterminant()).isCloseTo(16, within(1e-3));
    }
  }

  @ParameterizedTest
  @CsvSource({"3,0.001", "10,0.003", "200,0.0001"})
  void glassoConvergesOnSingularMatricesAtSmallPenalties(int count, double penalty) {
    float[][] rows = Samples.chains(count, 24, 24, count);
    Arrays.stream(rows)
        .forEach(
            row -> {
              row[5] = row[4];
              row[9] = -2 * row[4];
            });
    assertThat(
            GLASSO.solve(new Problem(Samples.correlations(rows), penalty, 1e-6), null, ONE).gap())
        .isLessThanOrEqualTo(1e-6);
  }

  @Test
  void blockStepsSaveSteps() {
    Problem problem = problem(100, 16, 0.05, 1);
    assertThat(new Sinco(1, 1_000_000).solve(problem, null, ONE).iterations())
        .isLessThan(new Sinco(-1, 1_000_000).solve(problem, null, ONE).iterations());
  }

  @Test
  void theGapBoundsTheErrorOfAnUnfinishedSolve() {
    Problem problem = problem(12, 16, 0.05, 5);
    double optimum = GLASSO.solve(problem, null, ONE).objective();
    for (CovarianceSolver solver :
        List.of(new Glasso(0, 0, 1, 1), new Sinco(-1, 5), new Sinco(1, 300))) {
      Problem.Solution early = solver.solve(problem, null, ONE);
      assertThat(early.objective() - optimum).isBetween(1e-6, early.gap());
      assertThat(early.gap()).isFinite();
    }
  }

  @Test
  void stiffenedWorkersNeverRaiseTheLassoButOthersDo() {
    assertThat(largestRise(8, 8)).isLessThanOrEqualTo(1e-12);
    assertThat(largestRise(8, 1)).isGreaterThan(1);
  }

  @Test
  void threadsChangeNoBit() {
    Problem wide = problem(30, 520, 0.4, 6);
    try (Threads two = new Threads(2, () -> false)) {
      assertThat(new Sinco(1, 20).solve(wide, null, two).precision())
          .isDeepEqualTo(new Sinco(1, 20).solve(wide, null, ONE).precision());
      List<double[]> results = new ArrayList<>();
      for (Threads threads : List.of(ONE, two)) {
        ParallelLasso lasso = new ParallelLasso(0.01, threads);
        lasso.prepare(520, 2, 2);
        lasso.matrix = wide.correlations();
        lasso.target = wide.correlations()[0];
        lasso.begin();
        IntStream.range(0, 5).forEach(round -> lasso.round());
        results.add(lasso.x);
      }
      assertThat(results.get(0)[0]).isPositive();
      assertThat(results.get(1)).isEqualTo(results.get(0));
    }
  }

  @Test
  void blocksOnSeveralPartitionsGiveTheOptimumOfTheWhole() {
    float[][] rows = Samples.chains(500, 17, 4, 7);
    List<BlockProgram.Part> parts = BlockProgram.cut(Samples.moments(rows), 0.2, 1e-9, 3);
    assertThat(parts).extracting(part -> part.members().length).containsExactly(4, 4, 4, 4, 1);
    assertThat(parts).extracting(BlockProgram.Part::partition).contains(0, 1, 2);
    Block none = () -> 0;
    BlockProgram.Result split =
        new BlockProgram(parts, GLASSO, 1, Precision.EMPTY, 0)
            .run(new MemoryRunner<>(List.of(none, none, none)));
    Problem.Solution whole =
        GLASSO.solve(new Problem(Samples.correlations(rows), 0.2, 1e-9), null, ONE);
    assertThat(split.objective()).isCloseTo(whole.objective(), within(1e-8));
    assertThat(
            distance(split.precision().block(IntStream.range(0, 17).toArray()), whole.precision()))
        .isLessThan(1e-4);
  }

  @Test
  void aWarmStartReachesTheSameOptimumSooner() {
    Problem problem = problem(20, 30, 0.1, 8);
    Problem.Solution cold = GLASSO.solve(problem, null, ONE);
    double[][] near = GLASSO.solve(problem(20, 30, 0.11, 8), null, ONE).precision();
    Problem.Solution warm = GLASSO.solve(problem, new Problem.Start(near, 0.11), ONE);
    assertThat(warm.objective()).isCloseTo(cold.objective(), within(1e-8));
    assertThat(warm.iterations()).isLessThan(cold.iterations());
  }

  @Test
  void pooledMomentsSurviveALargeMean() {
    float[][] rows = Samples.chains(900, 5, 5, 9);
    Arrays.stream(rows).forEach(row -> row[1] += 4e6f);
    RowMoments pooled =
        new RowMoments(5)
            .add(Samples.moments(Arrays.copyOf(rows, 1)))
            .add(new RowMoments(5))
            .add(Samples.moments(Arrays.copyOfRange(rows, 1, 900)));
    assertThat(
            distance(
                BlockProgram.cut(pooled, 1e-9, 1, 1).get(0).correlations(),
                Samples.correlations(rows)))
        .isLessThan(1e-10);
  }

  /** The most that a round adds to the objective, on coordinates that are nearly alike. */
  private static double largestRise(int workers, double stiffness) {
    int size = 16;
    ParallelLasso lasso = new ParallelLasso(0.05, ONE);
    lasso.prepare(size, workers, stiffness);
    for (int i = 0; i < size; i++) {
      Arrays.fill(lasso.matrix[i], 0.9);
      lasso.matrix[i][i] = 1;
      lasso.target[i] = 0.8 + 0.01 * i;
    }
    lasso.begin();
    double last = 0;
    double rise = 0;
    for (int round = 0; round < 50; round++) {
      lasso.round();
      double objective = 0;
      for (int i = 0; i < size; i++) {
        objective += 0.05 * Math.abs(lasso.x[i]) - lasso.target[i] * lasso.x[i];
        for (int j = 0; j < size; j++) {
          objective += lasso.x[i] * lasso.matrix[i][j] * lasso.x[j] / 2;
        }
      }
      rise = Math.max(rise, objective - last);
      last = objective;
    }
    assertThat(last).isNotZero();
    return rise;
  }

  private static double bestGainByTrial(Problem problem, double[][] precision) {
    double before = Samples.objective(problem, precision);
    double best = 0;
    for (int i = 0; i < precision.length; i++) {
      for (int j = i; j < precision.length; j++) {
        double old = precision[i][j];
        for (int trial = -20; trial <= 20; trial++) {
          precision[i][j] = old + trial * Math.abs(trial) / 500.0;
          precision[j][i] = precision[i][j];
          double gain = before - Samples.objective(problem, precision);
          best = gain > best ? gain : best; // It is NaN outside the positive definite matrices.
        }
        precision[i][j] = old;
        precision[j][i] = old;
      }
    }
    return best;
  }

  private static double distance(double[][] one, double[][] other) {
    double largest = 0;
    for (int i = 0; i < one.length; i++) {
      for (int j = 0; j < one.length; j++) {
        largest = Math.max(largest, Math.abs(one[i][j] - other[i][j]));
      }
    }
    return largest;
  }
}
