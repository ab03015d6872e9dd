package org.auxin.hashing.additive;

import static org.auxin.hashing.additive.Piece.WORDS;

import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/**
 * The terms of a piece's squared error that are the same for every row. Threads may share them.
 *
 * <p>For codewords b, {@code |x - sum b|^2 = |x|^2 + sum (|b|^2 - 2 x.b) + sum over pairs 2 b.b'}.
 * A search spends most of its time waiting for the pairs' costs to come from memory, so they are
 * 16-bit integers. Two share an int, because Java 17 does not vectorise a loop that widens shorts.
 */
final class PairCosts {
  private static final double MAX_PAIR_COST = Short.MAX_VALUE - 1;
  private static final double MAX_COST = 1 << 29;

  /** Keeps the scale finite when all codewords are zero. */
  private static final double TINY = 1e-20;

  final Piece piece;

  /** The integer cost of one unit of squared error. */
  final float scale;

  /** No sum of codewords is longer than this. A longer row is shortened to it. */
  final double reach;

  /** The codewords below this number have the low halves of the ints, and the rest the high. */
  final int half;

  /** The cost {@code |b|^2} of each codeword. */
  final int[] own;

  /** For each codeword, the costs of all beside it; 0 for those of its own codebook. */
  final int[][] pairs;

  PairCosts(Piece piece) {
    this.piece = piece;
    Matrix words = piece.codewords();
    double[] longest = new double[piece.codebooks()];
    for (int word = 0; word < words.rows; word++) {
      longest[word / WORDS] = Math.max(longest[word / WORDS], Math.sqrt(words.squaredNorm(word)));
    }
    reach = Arrays.stream(longest).sum();
    half = (piece.codebooks() + 1) / 2 * WORDS;
    Matrix dots = new Matrix(words.rows, words.rows);
    Blas.timesTransposed(2, words, words, 0, dots);
    for (int word = 0; word < words.rows; word++) {
      int first = dots.start(word) + word / WORDS * WORDS;
      Arrays.fill(dots.data, first, first + WORDS, 0);
    }
    // A row and a sum of codewords are both within reach, so no error is above (2 reach)^2.
    scale =
        (float)
            Math.min(
                MAX_PAIR_COST / (largest(dots.data) + TINY), MAX_COST / (4 * reach * reach + TINY));
    own = new int[words.rows];
    pairs = new int[words.rows][];
    float[] row = new float[2 * half];
    for (int word = 0; word < words.rows; word++) {
      own[word] = (int) Math.round(scale * words.squaredNorm(word));
      System.arraycopy(dots.data, dots.start(word), row, 0, words.rows);
      pairs[word] = packed(row);
    }
  }

  private static float largest(float[] values) {
    float largest = 0;
    for (float value : values) {
      if (Math.abs(value) > largest) {
        largest = Math.abs(value);
      }
    }
    return largest;
  }

  private int[] packed(float[] values) {
    int[] packed = new int[half];
    for (int i = 0; i < packed.length; i++) {
      packed[i] = (int) (scale * values[half + i]) << 16 | ((int) (scale * values[i]) & 0xFFFF);
    }
    return packed;
  }
}
