package org.auxin.compress;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.math.RandomStreams;

/**
 * The sparse parity-check matrix of a quasi-cyclic LDPC code. A word is dealt to {@code columns}
 * runs of equal length. Each row of checks adds up some of those runs modulo 2, each run rotated by
 * a shift of its own, so that all work is on whole runs.
 *
 * @param runs for each row, the runs that it adds
 * @param shifts for each row, the rotation of each of those runs
 */
record ParityChecks(int columns, int[][] runs, int[][] shifts) {
  /** A prime, so that a run does not keep to a few of a layer's units. */
  static final int COLUMNS = 61;

  static final int MIN_ROWS = 3;

  /** Above this a syndrome saves too little, and the word itself is sent. */
  static final int MAX_ROWS = 56;

  private static final ParityChecks[] LADDER =
      IntStream.rangeClosed(0, COLUMNS).mapToObj(ParityChecks::build).toArray(ParityChecks[]::new);

  /**
   * The code whose syndromes have {@code rows / COLUMNS} bits for each bit of the word. With as
   * many rows as columns it is the identity.
   */
  static ParityChecks withRows(int rows) {
    return LADDER[rows];
  }

  int rows() {
    return runs.length;
  }

  /** The length of a run. */
  int lift(int count) {
    return (count + columns - 1) / columns;
  }

  /** The checks' values, row after row, for the bits {@code (word[i] >> plane) & 1}. */
  BitSet syndrome(int[] word, int count, int plane) {
    int lift = lift(count);
    byte[][] bits = new byte[columns][lift];
    for (int at = 0, i = 0; at < lift; at++) {
      for (int column = 0; column < columns && i < count; column++, i++) {
        bits[column][at] = (byte) ((word[i] >> plane) & 1);
      }
    }
    long[] words = new long[(rows() * lift + Long.SIZE - 1) / Long.SIZE];
    byte[] sum = new byte[lift];
    byte[] rotated = new byte[lift];
    for (int row = 0, place = 0; row < rows(); row++) {
      Arrays.fill(sum, (byte) 0);
      for (int edge = 0; edge < runs[row].length; edge++) {
        int shift = shifts[row][edge] % lift;
        System.arraycopy(bits[runs[row][edge]], shift, rotated, 0, lift - shift);
        System.arraycopy(bits[runs[row][edge]], 0, rotated, lift - shift, shift);
        for (int at = 0; at < lift; at++) {
          sum[at] = (byte) (sum[at] ^ rotated[at]);
        }
      }
      for (int at = 0; at < lift; at++, place++) {
        words[place / Long.SIZE] |= (long) sum[at] << (place % Long.SIZE);
      }
    }
    return BitSet.valueOf(words);
  }

  /**
   * An irregular code, as those come closest to the entropy: a staircase of runs in two checks, a
   * few runs in many, and the rest in three.
   */
  private static ParityChecks build(int rows) {
    SplittableRandom random = RandomStreams.of(0, "checks", rows);
    List<List<Integer>> members =
        Stream.<List<Integer>>generate(ArrayList::new).limit(rows).toList();
    for (int column = 0; column < COLUMNS; column++) {
      if (rows == COLUMNS) {
        members.get(column).add(column);
      } else if (column < rows * 3 / 4) {
        members.get(column).add(column);
        members.get((column + 1) % rows).add(column);
      } else {
        int degree = column < COLUMNS - 10 ? 3 : 8;
        int run = column;
        Arrays.stream(RandomStreams.permutation(rows, random))
            .boxed()
            .sorted(Comparator.comparingInt(row -> members.get(row).size()))
            .limit(degree)
            .toList()
            .forEach(row -> members.get(row).add(run));
      }
    }
    int[][] runs =
        members.stream()
            .map(row -> row.stream().mapToInt(run -> run).toArray())
            .toArray(int[][]::new);
    return new ParityChecks(
        COLUMNS,
        runs,
        Arrays.stream(runs)
            .map(row -> random.ints(row.length, 0, 1 << 30).toArray())
            .toArray(int[][]::new));
  }
}
