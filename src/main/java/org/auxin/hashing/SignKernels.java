package org.auxin.hashing;

import org.auxin.math.VectorApi;

/**
 * The loops between bits and floats that hashing runs beside its matrix products. This class is the
 * scalar form, and {@link VectorSignKernels} gives the same bits sooner.
 */
public class SignKernels {
  /** Chosen once for this JVM. It has a class of its own, since a subclass may be chosen. */
  public static final class Chosen {
    public static final SignKernels KERNELS =
        VectorApi.choose(SignKernels.class, reason -> new SignKernels());

    private Chosen() {}
  }

  /** The eight bits of each byte value, as -1 and +1. */
  private static final float[] SIGNS = new float[256 * 8];

  static {
    for (int i = 0; i < SIGNS.length; i++) {
      SIGNS[i] = ((i / 8) >>> (i % 8) & 1) == 1 ? 1 : -1;
    }
  }

  SignKernels() {}

  /** Writes the lowest of some bits as -1 and +1. */
  void unpack(long bits, int count, float[] out, int to) {
    int done = 0;
    // A copy of a constant length compiles to one move.
    for (; done <= count - 8; done += 8) {
      System.arraycopy(SIGNS, 8 * ((int) (bits >>> done) & 0xFF), out, to + done, 8);
    }
    if (done < count) {
      System.arraycopy(SIGNS, 8 * ((int) (bits >>> done) & 0xFF), out, to + done, count - done);
    }
  }

  /** A bit for each of at most 64 values, which is set if the value is negative. */
  long negatives(float[] values, int from, int count) {
    long packed = 0;
    for (int bit = 0; bit < count; bit++) {
      packed |= signBit(values[from + bit]) << bit;
    }
    return packed;
  }

  /** A bit for each of at most 64 pairs, which is set if their product is negative. */
  long opposed(float[] first, int fromFirst, float[] second, int fromSecond, int count) {
    long packed = 0;
    for (int bit = 0; bit < count; bit++) {
      packed |= signBit(first[fromFirst + bit] * second[fromSecond + bit]) << bit;
    }
    return packed;
  }

  /** Replaces each negative value by -1, and each other by +1. */
  public void toSigns(float[] values, int from, int end) {
    for (int i = from; i < end; i++) {
      values[i] = Math.copySign(1f, values[i] + 0f);
    }
  }

  /** Zeroes each label whose margin is 1 or more. Clamping, unlike a branch, vectorises. */
  public void keepViolators(float[] labels, float[] margins, int from) {
    for (int i = from; i < labels.length; i++) {
      labels[i] *= Math.max(0f, Math.min(1f, (1 - labels[i] * margins[i]) * 1e9f));
    }
  }

  /** Adding zero turns -0 into +0, so the sign bit alone decides. */
  private static long signBit(float value) {
    return Integer.toUnsignedLong(Float.floatToRawIntBits(value + 0f)) >>> 31;
  }
}
