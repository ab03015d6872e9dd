package org.auxin.compress;

import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * The random map {@code T = H diag(r) / sqrt(k)} on each block of n values, where r are random
 * signs and H is the first k rows of Sylvester's Hadamard matrix. Over the signs, {@code T' T} has
 * the mean I and the squared error {@code n / k - 1}. Those rows repeat every k columns, so T adds
 * up the signed values whose places agree modulo k, and transforms the k sums.
 *
 * @param kept k, a power of two
 * @param fold n / k
 */
public record HadamardProjection(int kept, int fold) {
  /** The coefficients of {@code count} values, whose last block is padded with zeros. */
  public int size(int count) {
    int block = kept * fold;
    return (count + block - 1) / block * kept;
  }

  /** The squared error of {@code T' T x} over that of x. */
  double noise() {
    return fold - 1;
  }

  /** {@code coefficients = T values}. */
  public void apply(float[] values, int count, long key, float[] coefficients) {
    int size = size(count);
    Arrays.fill(coefficients, 0, size, 0);
    SplittableRandom signs = new SplittableRandom(key);
    int run = Math.min(kept, Long.SIZE);
    for (int from = 0; from < count; from += run) {
      int at = place(from);
      long bits = signs.nextLong();
      for (int i = 0, end = Math.min(run, count - from); i < end; i++, bits >>>= 1) {
        coefficients[at + i] += signed(values[from + i], bits);
      }
    }
    transform(coefficients, size, 1);
  }

  /** {@code out = scale * T' coefficients}; the coefficients are overwritten. */
  public void invert(float[] coefficients, float scale, long key, float[] out, int count) {
    transform(coefficients, size(count), scale);
    SplittableRandom signs = new SplittableRandom(key);
    int run = Math.min(kept, Long.SIZE);
    for (int from = 0; from < count; from += run) {
      int at = place(from);
      long bits = signs.nextLong();
      for (int i = 0, end = Math.min(run, count - from); i < end; i++, bits >>>= 1) {
        out[from + i] = signed(coefficients[at + i], bits);
      }
    }
  }

  /** The sum that a value goes into. */
  private int place(int index) {
    return index / (kept * fold) * kept + index % kept;
  }

  private static float signed(float value, long bits) {
    return Float.intBitsToFloat(Float.floatToRawIntBits(value) ^ (int) bits << 31);
  }

  /** The Walsh-Hadamard transform of every k values, two stages at a time where it can. */
  private void transform(float[] x, int size, float scale) {
    int gap = 1;
    for (; 4 * gap <= kept; gap *= 4) {
      for (int j = 0; j < size / 4; j++) {
        int i = 4 * j - 3 * (j & gap - 1);
        float a = x[i] + x[i + gap];
        float b = x[i] - x[i + gap];
        float c = x[i + 2 * gap] + x[i + 3 * gap];
        float d = x[i + 2 * gap] - x[i + 3 * gap];
        x[i] = a + c;
        x[i + gap] = b + d;
        x[i + 2 * gap] = a - c;
        x[i + 3 * gap] = b - d;
      }
    }
    for (int j = 0; gap < kept && j < size / 2; j++) {
      int i = 2 * j - (j & gap - 1);
      float a = x[i];
      x[i] = a + x[i + gap];
      x[i + gap] = a - x[i + gap];
    }
    float factor = scale / (float) Math.sqrt(kept);
    for (int i = 0; i < size; i++) {
      x[i] *= factor;
    }
  }
}
