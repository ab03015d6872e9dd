package org.auxin.hashing.search;

import java.util.Arrays;

/**
 * Adds up planes of bits as a circuit would, for many sums side by side: bit r of a plane belongs
 * to sum r. Three planes of one place value become one of that value and one of the next. The
 * compiler vectorises that loop by itself. It serves one thread.
 */
final class PlaneAdder {
  private static final int INPUTS = 3;

  /** By binary place, the planes that wait to be added, and room for those that are made here. */
  private final long[][][] waiting;

  private final long[][][] room;
  private final int[] counts;
  private final long[] zeros;
  private int words;

  PlaneAdder(int places, int mostWords) {
    waiting = new long[places][INPUTS][];
    room = new long[places][INPUTS][mostWords];
    counts = new int[places];
    zeros = new long[mostWords];
  }

  /** Starts sums of zero, for planes of so many longs. */
  void start(int length) {
    words = length;
    Arrays.fill(counts, 0);
  }

  /** Adds a plane times 2 to the power of a place. The plane must stay as it is until the end. */
  void add(long[] plane, int place) {
    waiting[place][counts[place]++] = plane;
    for (int at = place; counts[at] == INPUTS; at++) {
      long[] carries = room[at + 1][counts[at + 1]];
      addThree(waiting[at][0], waiting[at][1], waiting[at][2], room[at][0], carries, words);
      waiting[at][0] = room[at][0];
      counts[at] = 1;
      waiting[at + 1][counts[at + 1]++] = carries;
    }
  }

  /** Ends the sums, and returns their digits in one place, which are valid until the next start. */
  long[] digits(int place) {
    for (int at = 0; at <= place; at++) {
      if (counts[at] == 2) {
        add(zeros, at);
      }
    }
    return counts[place] == 0 ? zeros : waiting[place][0];
  }

  private static void addThree(
      long[] first, long[] second, long[] third, long[] sums, long[] carries, int words) {
    for (int i = 0; i < words; i++) {
      long a = first[i];
      long b = second[i];
      long c = third[i];
      carries[i] = (a & b) | ((a ^ b) & c);
      sums[i] = a ^ b ^ c;
    }
  }
}
