package org.auxin.hashing;

import org.auxin.math.Matrix;

/** The exact solver: it tries every code, at the cost of 2^L additions a row. */
public final class ExhaustiveSearch implements CodeSolver {
  public static final int MAX_BITS = 16;

  private final int bits;

  /** z'G z / 2 of every code, by its high byte and then its low byte. */
  private final float[][] quadratic;

  private final float[] linear = new float[2 * 256];

  public ExhaustiveSearch(double[] gram, int bits) {
    this.bits = bits;
    quadratic = new float[1 << Math.max(0, bits - 8)][1 << Math.min(8, bits)];
    for (int code = 0; code < 1 << bits; code++) {
      double sum = 0;
      for (int i = 0; i < bits; i++) {
        for (int j = 0; j < i; j++) {
          sum += ((code >> i ^ code >> j) & 1) == 0 ? gram[i * bits + j] : -gram[i * bits + j];
        }
      }
      quadratic[code >> 8][code & 0xFF] = (float) sum;
    }
  }

  @Override
  public void improve(Matrix targets, Matrix codes) {
    for (int row = 0; row < codes.rows; row++) {
      LookupTables.fill(targets.data, targets.start(row), bits, linear);
      int best = cheapest();
      for (int bit = 0; bit < bits; bit++) {
        codes.set(row, bit, (best >> bit & 1) == 1 ? 1 : -1);
      }
    }
  }

  private int cheapest() {
    int best = 0;
    float lowest = Float.POSITIVE_INFINITY;
    for (int high = 0; high < quadratic.length; high++) {
      float[] costs = quadratic[high];
      float gain = linear[256 + high];
      for (int low = 0; low < costs.length; low++) {
        float cost = costs[low] - linear[low] - gain;
        if (cost < lowest) {
          lowest = cost;
          best = high << 8 | low;
        }
      }
    }
    return best;
  }
}
