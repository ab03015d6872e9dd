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

  SignKernels() {}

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

  /** The next code that differs from the query in fewer bits than a bound, or else the end. */
  public int nearer(long[] codes, long query, int from, int end, int bound) {
    for (int at = from; at < end; at++) {
      if (Long.bitCount(codes[at] ^ query) < bound) {
        return at;
      }
    }
    return end;
  }

  /** Adding zero turns -0 into +0, so the sign bit alone decides. */
  private static long signBit(float value) {
    return Integer.toUnsignedLong(Float.floatToRawIntBits(value + 0f)) >>> 31;
  }
}
