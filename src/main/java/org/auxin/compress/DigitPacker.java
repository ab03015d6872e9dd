package org.auxin.compress;

import java.util.Arrays;

/** Packs digits of one base into words of 32 bits: twenty of base 3 to a word, or ten of base 9. */
public final class DigitPacker {
  private static final int FRACTION_BITS = 40;
  private static final long FRACTION = (1L << FRACTION_BITS) - 1;

  private final int base;
  private final int perWord;
  private final double toFraction;

  public DigitPacker(int base) {
    this.base = base;
    int count = 0;
    long range = 1;
    for (; range * base <= 1L << Integer.SIZE; range *= base) {
      count++;
    }
    perWord = count;
    toFraction = (double) (1L << FRACTION_BITS) / (double) range;
  }

  /** The digits that an array needs room for, to fill its last word. */
  public int padded(int count) {
    return words(count) * perWord;
  }

  int bytes(int count) {
    return Integer.BYTES * words(count);
  }

  /** Packs {@code count} digits, and overwrites the padding after them. */
  public int[] pack(int[] digits, int count) {
    Arrays.fill(digits, count, padded(count), 0);
    int[] words = new int[words(count)];
    for (int w = 0, at = 0; w < words.length; w++) {
      int word = 0;
      for (int end = at + perWord; at < end; at++) {
        word = word * base + digits[at];
      }
      words[w] = word;
    }
    return words;
  }

  /** Reads a word as a fraction of its range, from which products by the base lift the digits. */
  public void unpack(int[] words, int[] digits) {
    for (int w = 0, at = 0; w < words.length; w++) {
      long fraction = (long) (((double) Integer.toUnsignedLong(words[w]) + 0.5) * toFraction);
      for (int end = at + perWord; at < end; at++) {
        fraction *= base;
        digits[at] = (int) (fraction >>> FRACTION_BITS);
        fraction &= FRACTION;
      }
    }
  }

  private int words(int count) {
    return (count + perWord - 1) / perWord;
  }
}
