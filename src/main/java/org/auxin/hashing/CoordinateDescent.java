package org.auxin.hashing;

import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/**
 * Alternating optimisation over bits. The pull on bit i is {@code t[i]} less the sum of {@code
 * G[i][j] z[j]} over the other bits; a bit flips if it opposes its pull, which costs O(L) to
 * update.
 */
public final class CoordinateDescent implements CodeSolver {
  private static final int MAX_SWEEPS = 16;

  private final Matrix couplings;
  private final float[][] couplingRows;
  private final Matrix pulls;
  private final float[] pull;

  public CoordinateDescent(double[] gram, int bits, int capacity) {
    couplings = Matrix.of(gram, bits, bits);
    couplingRows = new float[bits][];
    for (int i = 0; i < bits; i++) {
      couplings.set(i, i, 0);
      couplingRows[i] = couplings.slice(i, 1).copy().data;
    }
    pulls = new Matrix(capacity, bits);
    pull = new float[bits];
  }

  @Override
  public void improve(Matrix targets, Matrix codes) {
    Matrix start = pulls.top(codes.rows);
    start.copyFrom(targets);
    Blas.times(-1, codes, couplings, 1, start);
    for (int row = 0; row < codes.rows; row++) {
      System.arraycopy(start.data, start.start(row), pull, 0, pull.length);
      settle(codes.data, codes.start(row));
    }
  }

  private void settle(float[] codes, int offset) {
    int bits = pull.length;
    int unchanged = 0;
    for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
      for (int bit = 0; bit < bits; bit++) {
        float sign = codes[offset + bit];
        if (sign * pull[bit] < 0) {
          codes[offset + bit] = -sign;
          add(2 * sign, couplingRows[bit], pull);
          unchanged = 0;
        } else if (++unchanged == bits) {
          return;
        }
      }
    }
  }

  private static void add(float scale, float[] values, float[] to) {
    for (int i = 0; i < to.length; i++) {
      to[i] += scale * values[i];
    }
  }
}
