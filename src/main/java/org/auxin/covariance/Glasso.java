package org.auxin.covariance;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.error.UserException;
import org.jspecify.annotations.Nullable;

/**
 * The graphical lasso: each column of W, the inverse of the precision matrix, is replaced in turn
 * by way of a {@link ParallelLasso} on the others. A lasso runs on the coordinates that were not
 * zero, and is repeated with any others that turn out to violate the conditions for an optimum.
 *
 * @param workers of each lasso; 0 for as many as have a thread and enough to do
 * @param stiffness 0 for the number of workers
 * @param relaxation the factor on a column's change once that is small, which saves many sweeps
 */
record Glasso(int workers, double stiffness, double relaxation, int sweeps)
    implements CovarianceSolver {
  private static final Option<Integer> WORKERS =
      Option.integer(
          "glasso.workers",
          0,
          0,
          1024,
          "workers that share a column's lasso; 0 is one for every 256 non-zeros, up to"
              + " spark.task.cpus");
  private static final Option<Double> STIFFNESS =
      Option.number(
          "glasso.stiffness",
          0,
          0,
          1024,
          "the factor on each worker's curvature; 0 is the number of workers, which is always"
              + " safe");
  private static final Option<Double> RELAXATION =
      Option.number(
          "glasso.relaxation",
          1.6,
          1,
          1.9,
          "the factor on small changes of a column; 1 is the thesis's");
  private static final Option<Integer> SWEEPS =
      Option.integer(
          "glasso.sweeps", 500, 1, Integer.MAX_VALUE, "the most passes over the columns");

  static final MethodEntry<CovarianceSolver> ENTRY =
      new MethodEntry<>(
          "glasso",
          "the parallel graphical lasso, a column at a time",
          CovarianceSolver.THESIS + ", chapter 3",
          List.of(WORKERS, STIFFNESS, RELAXATION, SWEEPS),
          settings ->
              new Glasso(
                  settings.get(WORKERS),
                  settings.get(STIFFNESS),
                  settings.get(RELAXATION),
                  settings.get(SWEEPS)));

  private static final int PLAIN_SWEEPS = 3;
  private static final int MAX_ROUNDS = 100_000;
  private static final int MIN_NEWCOMERS = 32;

  /** A column's change below this is far too small to cost W its positive definiteness. */
  private static final double SMALL_CHANGE = 1e-2;

  private static final double FINEST = 1e-14;

  @Override
  public Problem.Solution solve(Problem problem, Problem.@Nullable Start start, Threads threads) {
    Sweeper sweeper = new Sweeper(problem, start, threads);
    double accuracy = 1e-3 * problem.penalty();
    for (int sweep = 1; ; sweep++) {
      double change = sweeper.sweep(accuracy, sweep > PLAIN_SWEEPS ? relaxation : 1);
      // A certificate costs two factorisations, so it waits until it is likely to pass.
      if (change < 100 * problem.tolerance() || sweep == sweeps) {
        Problem.Solution solution = problem.certify(sweeper.precision(), sweeper.inverse, sweep);
        if (solution.gap() <= problem.tolerance() || sweep == sweeps) {
          return Double.isFinite(solution.objective())
              ? solution
              : problem.certify(problem.diagonal(), sweeper.inverse, sweep);
        }
      }
      double typical = problem.penalty() * Math.sqrt(change) / problem.size();
      accuracy = Math.max(FINEST, Math.min(accuracy / 2, typical / 10));
    }
  }

  @Override
  public String remedy() {
    return "Raise glasso.sweeps or --penalty.";
  }

  /** The state of one solve. */
  private final class Sweeper {
    private final Problem problem;
    private final Threads threads;
    private final ParallelLasso lasso;
    private final int size;
    private final double[][] inverse;

    /** Each column's lasso coefficients, as the places of the non-zeros and their values. */
    private final int[][] supports;

    private final double[][] coefficients;

    /** The diagonal of the precision matrix. */
    private final double[] diagonal;

    private final double[] column;
    private final int[] active;
    private final double[] values;
    private final long[] violators;
    private final boolean[] isActive;

    Sweeper(Problem problem, Problem.@Nullable Start start, Threads threads) {
      this.problem = problem;
      this.threads = threads;
      lasso = new ParallelLasso(problem.penalty(), threads);
      size = problem.size();
      supports = new int[size][0];
      coefficients = new double[size][0];
      diagonal = new double[size];
      column = new double[size];
      active = new int[size];
      values = new double[size];
      violators = new long[size];
      isActive = new boolean[size];
      inverse = start == null ? new double[size][size] : Problem.inverse(start.precision());
      // The old inverse, drawn towards S, is positive definite and within the new penalty of S.
      double kept = start == null ? 0 : problem.penalty() / start.penalty();
      for (int i = 0; i < size; i++) {
        double[] correlations = problem.correlations()[i];
        for (int j = 0; j < size; j++) {
          inverse[i][j] = correlations[j] + kept * (inverse[i][j] - correlations[j]);
        }
        inverse[i][i] = correlations[i] + problem.penalty();
        if (start != null) {
          int own = i;
          double[] row = start.precision()[i];
          supports[i] = IntStream.range(0, size).filter(j -> j != own && row[j] != 0).toArray();
          coefficients[i] =
              Arrays.stream(supports[i]).mapToDouble(j -> -row[j] / row[own]).toArray();
        }
      }
    }

    /** Updates every column, and returns the squared change of W in the units of the objective. */
    double sweep(double accuracy, double factor) {
      double change = 0;
      for (int c = 0; c < size; c++) {
        threads.stopIfCancelled();
        double finer = accuracy;
        while (!solveColumn(c, finer)) {
          finer /= 100;
          if (finer < FINEST) {
            throw diverged();
          }
        }
        double[] row = inverse[c];
        column[c] = row[c];
        double squares = 0;
        for (int i = 0; i < size; i++) {
          squares += (column[i] - row[i]) * (column[i] - row[i]);
        }
        squares *= diagonal[c] * diagonal[c];
        if (factor > 1 && squares < SMALL_CHANGE) {
          overshoot(c, factor);
        }
        for (int i = 0; i < size; i++) {
          inverse[i][c] = column[i];
        }
        System.arraycopy(column, 0, row, 0, size);
        change += squares;
      }
      return change;
    }

    /** Carries the new column on past its optimum, as far as the bounds allow. */
    private void overshoot(int c, double factor) {
      double[] old = inverse[c];
      double[] target = problem.correlations()[c];
      double penalty = problem.penalty();
      for (int i = 0; i < size; i++) {
        double moved = old[i] + factor * (column[i] - old[i]);
        column[i] = Math.max(target[i] - penalty, Math.min(target[i] + penalty, moved));
      }
    }

    /** The symmetric matrix of the entries on whose sign both their columns agree. */
    double[][] precision() {
      double[][] precision = new double[size][size];
      for (int c = 0; c < size; c++) {
        precision[c][c] = diagonal[c];
        for (int k = 0; k < supports[c].length; k++) {
          precision[c][supports[c][k]] = -coefficients[c][k] * diagonal[c];
        }
      }
      for (int c = 0; c < size; c++) {
        for (int i : supports[c]) {
          boolean agree = precision[c][i] * precision[i][c] > 0;
          precision[c][i] = agree ? (precision[c][i] + precision[i][c]) / 2 : 0;
          precision[i][c] = precision[c][i];
        }
      }
      return precision;
    }

    /** Works out the new column, and returns whether W stays positive definite with it. */
    private boolean solveColumn(int c, double accuracy) {
      int count = supports[c].length;
      System.arraycopy(supports[c], 0, active, 0, count);
      System.arraycopy(coefficients[c], 0, values, 0, count);
      int solved;
      do {
        solved = solveActive(c, count, accuracy);
        Arrays.fill(column, 0);
        for (int k = 0; k < solved; k++) {
          ParallelLasso.addScaled(values[k], inverse[active[k]], column, size);
        }
        count = addViolators(c, solved, accuracy);
      } while (count > solved);
      Arrays.fill(isActive, false);
      supports[c] = Arrays.copyOf(active, count);
      coefficients[c] = Arrays.copyOf(values, count);
      double rest = inverse[c][c];
      for (int k = 0; k < count; k++) {
        rest -= values[k] * column[active[k]];
      }
      diagonal[c] = 1 / rest;
      return rest > 0;
    }

    /** Solves the lasso on the active coordinates, drops the zeros, and returns how many remain. */
    private int solveActive(int c, int count, double accuracy) {
      int used =
          workers > 0
              ? workers
              : Math.max(
                  1, Math.min(threads.count(), count / ParallelLasso.COORDINATES_PER_THREAD));
      double factor = stiffness > 0 ? stiffness : used;
      lasso.prepare(count, used, factor);
      for (int k = 0; k < count; k++) {
        double[] from = inverse[active[k]];
        double[] to = lasso.matrix[k];
        for (int l = 0; l < count; l++) {
          to[l] = from[active[l]];
        }
        lasso.target[k] = problem.correlations()[c][active[k]];
        lasso.x[k] = values[k];
      }
      lasso.begin();
      for (int round = 0; ; round++) {
        double change = lasso.round();
        if (!Double.isFinite(change) || round == MAX_ROUNDS) {
          throw diverged();
        }
        if (change * factor <= accuracy) {
          break;
        }
      }
      int kept = 0;
      for (int k = 0; k < count; k++) {
        isActive[active[k]] = lasso.x[k] != 0;
        if (lasso.x[k] != 0) {
          active[kept] = active[k];
          values[kept++] = lasso.x[k];
        }
      }
      return kept;
    }

    /** Makes the worst violators active, since most of the others then stop violating. */
    private int addViolators(int c, int count, double accuracy) {
      double[] target = problem.correlations()[c];
      double limit = problem.penalty() + accuracy;
      int found = 0;
      for (int i = 0; i < size; i++) {
        double excess = Math.abs(column[i] - target[i]) - limit;
        if (excess > 0 && i != c && !isActive[i]) {
          violators[found++] = ((long) Float.floatToIntBits((float) excess) << Integer.SIZE) | i;
        }
      }
      int added = Math.min(found, Math.max(MIN_NEWCOMERS, count));
      if (added < found) {
        Arrays.sort(violators, 0, found);
      }
      for (int k = 0; k < added; k++) {
        active[count + k] = (int) violators[found - 1 - k];
        values[count + k] = 0;
      }
      return count + added;
    }

    private UserException diverged() {
      return UserException.of(
          "The graphical lasso does not converge at the penalty %.3g. %s",
          problem.penalty(),
          stiffness > 0
              ? "Raise glasso.stiffness, or leave it out."
              : "Some columns all but determine others: raise --penalty.");
    }
  }
}
