package org.auxin.math;

/** Measures how fast this JVM multiplies float matrices: the ceiling for every method. */
public final class GemmThroughput {
  private static final int ORDER = 512;
  private static final long NANOS = 400_000_000;

  private GemmThroughput() {}

  /** The best rate over a fraction of a second, in GFLOP/s. */
  public static double gigaflops() {
    Matrix factor = new Matrix(ORDER, ORDER);
    Matrix product = new Matrix(ORDER, ORDER);
    factor.fill(0.5f);
    long best = Long.MAX_VALUE;
    for (long start = System.nanoTime(), now = start; now - start < NANOS; ) {
      long before = now;
      Blas.times(1, factor, factor, 0, product);
      now = System.nanoTime();
      best = Math.min(best, now - before);
    }
    return 2.0 * ORDER * ORDER * ORDER / (double) best;
  }
}
