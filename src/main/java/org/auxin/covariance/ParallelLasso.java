package org.auxin.covariance;

import java.util.Arrays;

/**
 * Minimises {@code x.Ax/2 - s.x + penalty * sum |x_i|} in rounds. Each worker owns a run of the
 * coordinates, and improves them against the product {@code A x} as it was when the round began.
 * The workers' changes are then added up. That cannot overshoot if each worker's problem is made
 * stiffer by the number of workers.
 */
final class ParallelLasso {
  /** A round of fewer coordinates takes less time than handing it to another thread. */
  static final int COORDINATES_PER_THREAD = 256;

  private final double penalty;
  private final Threads threads;

  // These grow as needed. The caller fills the first three after prepare.
  double[][] matrix = {};
  double[] target = {};
  double[] x = {};
  private double[] product = {};
  private double[][] changes = {};
  private int size;
  private int workers;
  private double stiffness;

  ParallelLasso(double penalty, Threads threads) {
    this.penalty = penalty;
    this.threads = threads;
  }

  /** Makes room for a problem. */
  void prepare(int coordinates, int workerCount, double factor) {
    size = coordinates;
    workers = workerCount;
    stiffness = factor;
    if (size > x.length || workers > changes.length) {
      int room = Math.max(x.length, size + size / 4);
      matrix = new double[room][room];
      target = new double[room];
      x = new double[room];
      product = new double[room];
      changes = new double[Math.max(changes.length, workers)][room];
    }
  }

  /** Works out the product for the starting point. */
  void begin() {
    Arrays.fill(product, 0, size, 0);
    for (int i = 0; i < size; i++) {
      addScaled(x[i], matrix[i], product, size);
    }
  }

  /** Takes one round, and returns the largest change of the product. */
  double round() {
    if (workers > 1 && size >= 2 * COORDINATES_PER_THREAD) {
      threads.run(workers, this::work);
    } else {
      for (int worker = 0; worker < workers; worker++) {
        work(worker);
      }
    }
    double[] sum = changes[0];
    for (int worker = 1; worker < workers; worker++) {
      addScaled(1, changes[worker], sum, size);
    }
    double largest = 0;
    for (int i = 0; i < size; i++) {
      product[i] += sum[i];
      largest = Math.max(largest, Math.abs(sum[i]));
    }
    return largest;
  }

  private void work(int worker) {
    double[] change = changes[worker];
    Arrays.fill(change, 0, size, 0);
    for (int i = size * worker / workers; i < size * (worker + 1) / workers; i++) {
      double curvature = stiffness * matrix[i][i];
      double free = curvature * x[i] - (product[i] - target[i] + stiffness * change[i]);
      double moved =
          Math.abs(free) > penalty ? (free - Math.copySign(penalty, free)) / curvature : 0;
      addScaled(moved - x[i], matrix[i], change, size);
      x[i] = moved;
    }
  }

  /** Adds a multiple of the first values of one array to another's. */
  static void addScaled(double scale, double[] from, double[] to, int count) {
    if (scale != 0) {
      for (int i = 0; i < count; i++) {
        to[i] += scale * from[i];
      }
    }
  }
}
