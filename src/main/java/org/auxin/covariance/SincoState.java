package org.auxin.covariance;

/** A precision matrix X with its inverse W, and the moves of {@link Sinco} that keep both. */
final class SincoState {
  /** A step on fewer rows takes less time than handing it to another thread. */
  private static final int ROWS_PER_THREAD = 128;

  private static final double SINGULAR = 1e-10;

  private final double[][] correlations;
  private final double penalty;
  private final double[][] precision;
  private final Threads threads;
  private final int size;
  private final int workers;
  private final double[] first;
  private final double[] second;
  private double[][] inverse;

  /** Adding {@code step} to the entry, where {@code i <= j}, lowers the objective by the gain. */
  record Move(int i, int j, double step, double gain) {
    static final Move NONE = new Move(0, 0, 0, 0);

    /** The better of two moves. Ties go by index, so the number of workers does not matter. */
    Move or(Move other) {
      return other.gain > gain || (other.gain == gain && other.i < i) ? other : this;
    }
  }

  /** Changes the given matrix in place. */
  SincoState(Problem problem, double[][] precision, Threads threads) {
    this.precision = precision;
    this.threads = threads;
    correlations = problem.correlations();
    penalty = problem.penalty();
    size = problem.size();
    workers = Math.max(1, Math.min(threads.count(), size / ROWS_PER_THREAD));
    first = new double[size];
    second = new double[size];
    inverse = Problem.inverse(precision);
  }

  double[][] inverse() {
    return inverse;
  }

  void refresh() {
    inverse = Problem.inverse(precision);
  }

  /** The best move of all. The workers search rows that are dealt to them in turn. */
  Move best() {
    Move[] found = new Move[workers];
    threads.run(workers, worker -> found[worker] = bestOf(worker));
    Move best = Move.NONE;
    for (Move move : found) {
      best = best.or(move);
    }
    return best;
  }

  void apply(Move move) {
    int i = move.i;
    int j = move.j;
    double t = move.step;
    precision[i][j] += t;
    if (i == j) {
      subtract(i, i, t / (1 + t * inverse[i][i]), 0, 0);
      return;
    }
    precision[j][i] = precision[i][j];
    double w = inverse[i][j];
    double scale = t / (1 + 2 * t * w + (w * w - inverse[i][i] * inverse[j][j]) * t * t);
    subtract(i, j, -scale * t * inverse[j][j], scale * (1 + t * w), -scale * t * inverse[i][i]);
  }

  /**
   * Moves the pair's three entries to their joint optimum, unless that has another sign than the
   * single move gives. Returns whether it did.
   */
  boolean applyBlock(Move move) {
    int i = move.i;
    int j = move.j;
    double sign = Math.signum(precision[i][j] + move.step);
    double cii = correlations[i][i] + penalty;
    double cjj = correlations[j][j] + penalty;
    double cij = correlations[i][j] + sign * penalty;
    double determinant = cii * cjj - cij * cij;
    if (sign == 0 || determinant < SINGULAR) {
      return false;
    }
    // The inverse of W's block is N. The block of X gains inverse(C) - N, and W's becomes C.
    double own = inverse[i][i] * inverse[j][j] - inverse[i][j] * inverse[i][j];
    double nii = inverse[j][j] / own;
    double njj = inverse[i][i] / own;
    double nij = -inverse[i][j] / own;
    double moved = precision[i][j] - cij / determinant - nij;
    if (Math.signum(moved) != sign) {
      return false;
    }
    precision[i][j] = moved;
    precision[j][i] = moved;
    precision[i][i] += cjj / determinant - nii;
    precision[j][j] += cii / determinant - njj;
    double dii = inverse[i][i] - cii;
    double djj = inverse[j][j] - cjj;
    double dij = inverse[i][j] - cij;
    subtract(
        i,
        j,
        nii * nii * dii + 2 * nii * nij * dij + nij * nij * djj,
        nii * nij * dii + (nii * njj + nij * nij) * dij + nij * njj * djj,
        nij * nij * dii + 2 * nij * njj * dij + njj * njj * djj);
    return true;
  }

  private Move bestOf(int worker) {
    Move best = Move.NONE;
    for (int i = worker; i < size; i += workers) {
      double[] w = inverse[i];
      double[] s = correlations[i];
      double[] x = precision[i];
      double t = 1 / (s[i] + penalty) - 1 / w[i];
      best = improved(best, i, i, t, Math.log1p(t * w[i]) - (s[i] + penalty) * t);
      for (int j = i + 1; j < size; j++) {
        // A zero stays where the slope is within the penalty.
        if (x[j] != 0 || Math.abs(w[j] - s[j]) > penalty) {
          double curve = w[j] * w[j] - w[i] * inverse[j][j];
          double step = step(x[j], w[j], s[j], curve);
          double gain =
              Math.log1p(2 * step * w[j] + curve * step * step)
                  - 2 * s[j] * step
                  - 2 * penalty * (Math.abs(x[j] + step) - Math.abs(x[j]));
          best = improved(best, i, j, step, gain);
        }
      }
    }
    return best;
  }

  private static Move improved(Move best, int i, int j, double step, double gain) {
    return gain > best.gain ? new Move(i, j, step, gain) : best;
  }

  /** The objective is convex, so its least is a stationary point of either sign, or else zero. */
  private double step(double x, double w, double s, double curve) {
    double sign = Math.signum(x != 0 ? x : w - s);
    double step = stationary(w, s + sign * penalty, curve);
    if ((x + step) * sign > 0) {
      return step;
    }
    step = stationary(w, s - sign * penalty, curve);
    return (x + step) * sign < 0 ? step : -x;
  }

  /** The root of {@code a t^2 + b t + c - w} at which X stays positive definite. */
  private static double stationary(double w, double c, double curve) {
    double a = c * curve;
    double b = 2 * c * w - curve;
    double root = Math.sqrt(b * b - 4 * a * (c - w));
    return b > 0 ? 2 * (w - c) / (b + root) : (root - b) / (2 * a);
  }

  /** Takes {@code U K U'} from W, where U holds its columns i and j, and K is symmetric. */
  private void subtract(int i, int j, double kii, double kij, double kjj) {
    System.arraycopy(inverse[i], 0, first, 0, size);
    System.arraycopy(inverse[j], 0, second, 0, size);
    threads.run(
        workers,
        worker -> {
          for (int r = worker; r < size; r += workers) {
            ParallelLasso.addScaled(-kii * first[r] - kij * second[r], first, inverse[r], size);
            ParallelLasso.addScaled(-kij * first[r] - kjj * second[r], second, inverse[r], size);
          }
        });
  }
}
