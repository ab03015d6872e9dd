package org.auxin.hashing.train;

import org.auxin.hashing.Codes;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RowKernels;

/**
 * Z'X for codes of -1 and +1: for each bit, the sum of the rows under that bit's signs. Where few
 * bits change, adding the changes is much less work than another product.
 */
final class SignedSums {
  /** Floats add up at most this many rows, before doubles take over. */
  private static final int MAX_FLOAT_ROWS = 1024;

  private final Matrix recent;
  private final double[] totals;
  private int recentRows;

  SignedSums(int bits, int width) {
    recent = new Matrix(bits, width);
    totals = new double[recent.size()];
  }

  /** Adds a batch of codes and their rows. */
  void add(Matrix z, Matrix x) {
    makeRoom(x.rows);
    Blas.transposedTimes(1, z, x, 1, recent);
  }

  /** Adds what changes when the code at a place goes from one set's to another's. */
  void change(Codes before, Codes after, int place, Matrix x, int row) {
    makeRoom(1);
    for (int word = 0; word < after.words; word++) {
      long now = after.data[place * after.words + word];
      for (long rest = now ^ before.data[place * after.words + word]; rest != 0; rest &= rest - 1) {
        int bit = Long.numberOfTrailingZeros(rest);
        RowKernels.Chosen.KERNELS.addScaled(
            (float) (4 * (now >>> bit & 1) - 2),
            x.data,
            x.start(row),
            recent.data,
            recent.start(word * Long.SIZE + bit),
            x.columns);
      }
    }
  }

  /** The sums so far, with a row for each bit. */
  double[] totals() {
    flush();
    return totals.clone();
  }

  private void makeRoom(int rows) {
    if (recentRows + rows > MAX_FLOAT_ROWS) {
      flush();
    }
    recentRows += rows;
  }

  private void flush() {
    recent.addTo(totals);
    recent.fill(0);
    recentRows = 0;
  }
}
