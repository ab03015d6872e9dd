package org.auxin.math;

/**
 * Whole numbers as the differences between them, in seven bits to a byte, so that a run of near
 * numbers takes a byte each. A difference d is first folded to 2 d, or to -2 d - 1 if it is
 * negative. The numbers 5, 4, 104 thus become 10, 1, 200, and the bytes 0x0A, 0x01, 0xC8, 0x01.
 */
public final class Varints {
  private static final int BITS = 7;
  private static final int MORE = 1 << BITS;

  private Varints() {}

  public static byte[] pack(int[] values) {
    long[] wide = new long[values.length];
    for (int i = 0; i < wide.length; i++) {
      wide[i] = values[i];
    }
    return pack(wide);
  }

  public static byte[] pack(long[] values) {
    int length = 0;
    for (int i = 0; i < values.length; i++) {
      length += (Long.SIZE - 1 - Long.numberOfLeadingZeros(folded(values, i) | 1)) / BITS + 1;
    }
    byte[] packed = new byte[length];
    for (int i = 0, at = 0; i < values.length; i++) {
      long rest = folded(values, i);
      for (; rest >>> BITS != 0; rest >>>= BITS) {
        packed[at++] = (byte) (rest | MORE);
      }
      packed[at++] = (byte) rest;
    }
    return packed;
  }

  public static int[] ints(byte[] packed) {
    long[] wide = longs(packed);
    int[] values = new int[wide.length];
    for (int i = 0; i < wide.length; i++) {
      values[i] = (int) wide[i];
    }
    return values;
  }

  public static long[] longs(byte[] packed) {
    int count = 0;
    for (byte part : packed) {
      count += ~part >>> (Integer.SIZE - 1);
    }
    long[] values = new long[count];
    long value = 0;
    for (int i = 0, at = 0; i < count; i++) {
      long folded = packed[at] & (MORE - 1);
      for (int shift = BITS; packed[at++] < 0; shift += BITS) {
        folded |= (long) (packed[at] & (MORE - 1)) << shift;
      }
      value += (folded >>> 1) ^ -(folded & 1);
      values[i] = value;
    }
    return values;
  }

  private static long folded(long[] values, int place) {
    long difference = values[place] - (place == 0 ? 0 : values[place - 1]);
    return (difference << 1) ^ (difference >> (Long.SIZE - 1));
  }
}
