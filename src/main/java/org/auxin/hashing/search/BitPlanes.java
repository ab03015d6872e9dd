package org.auxin.hashing.search;

import java.util.Arrays;
import org.auxin.hashing.Codes;

/**
 * A stretch of codes turned on its side, so that one logical operation works on a bit of hundreds
 * of codes. It has a plane for each bit of a code, which holds that bit of them all.
 *
 * <p>If a code has z clear bits, and shares m set bits with a query that has q, their distance is
 * {@code bits + q - (2 m + z)}. So there are planes for the binary digits of z too, and a query
 * need only add the planes of its own set bits to them.
 */
final class BitPlanes {
  /** Long enough for the loops to run on vectors, while all planes of 64 bits fit the cache. */
  static final int MAX_ROWS = 16_384;

  private static final long[] ONES = new long[MAX_ROWS / Long.SIZE];

  static {
    Arrays.fill(ONES, -1);
  }

  final int from;
  final int end;
  final int words;
  private final long[][] planes;
  private final long[][] clearBits;

  /** Of the rows {@code from} to {@code end - 1}. */
  BitPlanes(Codes codes, int from, int end) {
    this.from = from;
    this.end = end;
    words = (end - from + Long.SIZE - 1) / Long.SIZE;
    planes = codes.planes(from, end);
    Codes counts = new Codes(end - from, digitsOf(codes.bits));
    Arrays.setAll(counts.data, row -> codes.bits - codes.setBits(from + row));
    clearBits = counts.planes(0, counts.count());
  }

  /** An adder with room for the sums of such codes, and for the carry beyond them. */
  static PlaneAdder adder(int bits) {
    return new PlaneAdder(digitsOf(2 * bits) + 2, ONES.length);
  }

  /**
   * A bit for each row, which is set if the row differs from a query in fewer bits than a bound.
   * The bits past the last row mean nothing.
   */
  long[] nearer(Codes asked, int query, int bound, PlaneAdder adder) {
    adder.start(words);
    for (int word = 0; word < asked.words; word++) {
      for (long rest = asked.data[query * asked.words + word]; rest != 0; rest &= rest - 1) {
        adder.add(planes[word * Long.SIZE + Long.numberOfTrailingZeros(rest)], 1);
      }
    }
    for (int place = 0; place < clearBits.length; place++) {
      adder.add(clearBits[place], place);
    }
    // A last term makes the sum overflow just where 2 m + z is large enough.
    int overflow = digitsOf(2 * asked.bits);
    int least = asked.bits + asked.setBits(query) + 1 - bound;
    for (int rest = (1 << overflow) - least; rest != 0; rest &= rest - 1) {
      adder.add(ONES, Integer.numberOfTrailingZeros(rest));
    }
    return adder.digits(overflow);
  }

  private static int digitsOf(int number) {
    return Integer.SIZE - Integer.numberOfLeadingZeros(number);
  }
}
