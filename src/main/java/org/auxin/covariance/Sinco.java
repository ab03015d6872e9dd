package org.auxin.covariance;

import java.util.List;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.jspecify.annotations.Nullable;

/**
 * Greedy coordinate descent: each step makes the one best change of an entry. SINCO2D counts how
 * often a pair is chosen, and now and then optimises its two diagonal entries along with it.
 *
 * @param repeats how often a pair is chosen before it gets a block step; negative for never
 */
record Sinco(int repeats, int steps) implements CovarianceSolver {
  private static final Option<Integer> STEPS =
      Option.integer("sinco.steps", 2_000_000, 1, Integer.MAX_VALUE, "the most steps on a block");
  private static final Option<Integer> REPEATS =
      Option.integer(
          "sinco2d.repeats",
          1,
          0,
          Integer.MAX_VALUE,
          "single steps on a pair before each step on its three entries");

  static final MethodEntry<CovarianceSolver> ENTRY =
      new MethodEntry<>(
          "sinco",
          "greedy steps on one entry, for small blocks",
          CovarianceSolver.THESIS + ", section 2.2",
          List.of(STEPS),
          settings -> new Sinco(-1, settings.get(STEPS)));
  static final MethodEntry<CovarianceSolver> ENTRY_2D =
      new MethodEntry<>(
          "sinco2d",
          "the same, with steps on a pair's three entries at once",
          CovarianceSolver.THESIS + ", section 2.3",
          List.of(STEPS, REPEATS),
          settings -> new Sinco(settings.get(REPEATS), settings.get(STEPS)));

  /** The inverse is worked out afresh after so many steps for each column, to shed rounding. */
  private static final int REFRESH = 20;

  @Override
  public Problem.Solution solve(Problem problem, Problem.@Nullable Start start, Threads threads) {
    int size = problem.size();
    double[][] precision = start == null ? new double[size][size] : start.precision();
    for (int i = 0; start == null && i < size; i++) {
      precision[i][i] = 1;
    }
    SincoState state = new SincoState(problem, precision, threads);
    int[][] chosen = new int[repeats < 0 ? 0 : size][size];
    for (int step = 0; ; step++) {
      threads.stopIfCancelled();
      SincoState.Move move = state.best();
      boolean last = step == steps || move.gain() <= 0;
      if (last || step % (REFRESH * size) == 0) {
        state.refresh();
        Problem.Solution solution = problem.certify(precision, state.inverse(), step);
        if (last || solution.gap() <= problem.tolerance()) {
          return solution;
        }
      }
      if (repeats >= 0 && move.i() != move.j() && ++chosen[move.i()][move.j()] > repeats) {
        chosen[move.i()][move.j()] = 0;
        if (state.applyBlock(move)) {
          continue;
        }
      }
      state.apply(move);
    }
  }

  @Override
  public String remedy() {
    return "Raise sinco.steps, or use --solver glasso.";
  }
}
