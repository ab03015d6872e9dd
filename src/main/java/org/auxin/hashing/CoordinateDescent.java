package org.auxin.hashing;

import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RowKernels;

/**
 * Alternating optimisation over bits. The pull on bit i is {@code t[i]} less the sum of {@code
 * G[i][j] z[j]} over the other bits; a bit flips if it opposes its pull, which costs O(L) to
 * update.
 */
public final class CoordinateDescent implements CodeSolver {
  private static final int MAX_SWEEPS = 16;

  private final Matrix couplings;
  private final Matrix pulls;

  public CoordinateDescent(double[] gram, int bits, int capacity) {
    couplings = Matrix.of(gram, bits, bits);
    for (int i = 0; i < bits; i++) {
      couplings.set(i, i, 0);
    }
    pulls = new Matrix(capacity, bits);
  }

  @Override
  public void improve(Matrix targets, Matrix codes) {
    Matrix start = pulls.top(codes.rows);
    start.copyFrom(targets);
    Blas.times(-1, codes, couplings, 1, start);
    for (int row = 0; row < codes.rows; row++) {
      boolean moved = true;
      for (int sweep = 0; moved && sweep < MAX_SWEEPS; sweep++) {
        moved = sweep(codes.data, codes.start(row), pulls.start(row));
      }
    }
  }

  /** Flips in turn each bit that opposes its pull, and returns whether there was any. */
  private boolean sweep(float[] codes, int code, int pull) {
    int bits = couplings.rows;
    boolean moved = false;
    for (int first = 0; first < bits; first += Long.SIZE) {
      int count = Math.min(Long.SIZE, bits - first);
      for (long unseen = -1; ; ) {
        long opposed =
            unseen
                & SignKernels.Chosen.KERNELS.opposed(
                    codes, code + first, pulls.data, pull + first, count);
        if (opposed == 0) {
          break;
        }
        int place = Long.numberOfTrailingZeros(opposed);
        int bit = first + place;
        float sign = codes[code + bit];
        codes[code + bit] = -sign;
        RowKernels.Chosen.KERNELS.addScaled(
            2 * sign, couplings.data, couplings.start(bit), pulls.data, pull, bits);
        unseen = -2L << place;
        moved = true;
      }
    }
    return moved;
  }
}
