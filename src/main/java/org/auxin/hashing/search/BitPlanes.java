package org.auxin.hashing.search;

import java.util.Arrays;
import org.auxin.hashing.Codes;

/**
 * Codes turned on their side, so that one logical operation works on a bit of hundreds of codes. A
 * block of codes has a plane for each bit of a code, which holds that bit of them all.
 *
 * <p>If a code has z clear bits, and shares m set bits with a query that has q, their distance is
 * {@code bits + q - (2 m + z)}. So a block also holds z in binary, and a query need only add up the
 * planes of its own set bits.
 */
final class BitPlanes {
  /** The score {@code 2 m + z} is at most twice the bits, and has this many binary digits. */
  private static final int DIGITS = 10;

  static final int MAX_BITS = (1 << (DIGITS - 1)) - 1;

  /** The longs of a plane, which fill the widest vector. */
  static final int WORDS = 8;

  static final int BLOCK_ROWS = WORDS * Long.SIZE;

  /** Planes are added this many at a time. */
  static final int GROUP = 8;

  /** A block has the digits of z, a plane of zeros to fill up a group, and then the codes' bits. */
  private static final int ZEROS = DIGITS * WORDS;

  private static final int FIRST_BIT = ZEROS + WORDS;

  private final long[][] blocks;

  BitPlanes(Codes codes) {
    int bits = codes.bits;
    blocks = new long[(codes.count() + BLOCK_ROWS - 1) / BLOCK_ROWS][FIRST_BIT + bits * WORDS];
    long[] square = new long[Long.SIZE];
    long[] clear = new long[Long.SIZE];
    for (int first = 0; first < codes.count(); first += Long.SIZE) {
      long[] block = blocks[first / BLOCK_ROWS];
      int lane = first % BLOCK_ROWS / Long.SIZE;
      int rows = Math.min(Long.SIZE, codes.count() - first);
      Arrays.fill(clear, bits);
      for (int word = 0; word < codes.words; word++) {
        for (int row = 0; row < rows; row++) {
          square[row] = codes.data[(first + row) * codes.words + word];
          clear[row] -= Long.bitCount(square[row]);
        }
        int planes = Math.min(Long.SIZE, bits - word * Long.SIZE);
        turn(square, planes, block, FIRST_BIT + word * Long.SIZE * WORDS + lane);
      }
      turn(clear, DIGITS, block, lane);
    }
  }

  long[] blockOf(int row) {
    return blocks[row / BLOCK_ROWS];
  }

  /** Where in a block the planes of a query's set bits start, filled up to whole groups. */
  static int[] planesOf(Codes asked, int query) {
    int[] planes = new int[(asked.setBits(query) + GROUP - 1) / GROUP * GROUP];
    Arrays.fill(planes, ZEROS);
    int count = 0;
    for (int word = 0; word < asked.words; word++) {
      for (long rest = asked.data[query * asked.words + word]; rest != 0; rest &= rest - 1) {
        planes[count++] = FIRST_BIT + (word * Long.SIZE + Long.numberOfTrailingZeros(rest)) * WORDS;
      }
    }
    return planes;
  }

  /** Transposes a square of bits by swapping ever smaller squares, and stores its first rows. */
  private static void turn(long[] square, int planes, long[] block, int to) {
    long low = 0xFFFFFFFFL;
    for (int side = Long.SIZE / 2; side > 0; side /= 2, low ^= low << side) {
      for (int row = 0; row < Long.SIZE; row = (row + side + 1) & ~side) {
        long change = (square[row] >>> side ^ square[row + side]) & low;
        square[row] ^= change << side;
        square[row + side] ^= change;
      }
    }
    for (int plane = 0; plane < planes; plane++) {
      block[to + plane * WORDS] = square[plane];
    }
  }
}
