package org.auxin.hashing.additive;

import static org.auxin.hashing.additive.Piece.WORDS;

import java.io.ByteArrayOutputStream;
import java.util.List;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;

/**
 * The sums that the W step of one piece needs from one partition. With Z the one-hot codes, that
 * step solves {@code (Z'Z + ridge I) B = Z'X}. The codes are sent in place of Z'Z, which is far
 * larger.
 */
final class CodebookSums {
  /** Each codebook can shift against the others, so Z'Z alone is singular. */
  private static final double RIDGE = 0.05;

  private final int books;
  private final float[][] sums;
  private final float[] row;
  private final double[] squares;
  private final ByteArrayOutputStream codes = new ByteArrayOutputStream();

  CodebookSums(Piece piece) {
    books = piece.codebooks();
    sums = new float[books * WORDS][piece.width()];
    row = new float[piece.width()];
    squares = new double[piece.width()];
  }

  /** Adds the piece's columns of some rows, whose codes are {@code stride} bytes apart. */
  void add(Matrix x, byte[] bytes, int offset, int stride) {
    for (int i = 0; i < x.rows; i++) {
      System.arraycopy(x.data, x.start(i), row, 0, row.length);
      for (int m = 0; m < books; m++) {
        addTo(sums[WORDS * m + (bytes[offset + i * stride + m] & 0xFF)], row);
      }
      for (int column = 0; column < row.length; column++) {
        squares[column] += row[column] * row[column];
      }
      codes.write(bytes, offset + i * stride, books);
    }
  }

  /** The JIT compiler vectorises this because it has whole arrays and one index. */
  private static void addTo(float[] sum, float[] values) {
    for (int i = 0; i < sum.length; i++) {
      sum[i] += values[i];
    }
  }

  Bundle toBundle() {
    Matrix joined = new Matrix(sums.length, row.length);
    for (int word = 0; word < sums.length; word++) {
      System.arraycopy(sums[word], 0, joined.data, joined.start(word), row.length);
    }
    return new Bundle().put("zx", joined).put("squares", squares).put("codes", codes.toByteArray());
  }

  /**
   * The W step, from the sums of all partitions.
   *
   * @return the codewords, the mean square of each column, and the mean squared error of the rows
   */
  static Bundle solve(Piece piece, List<Bundle> parts) {
    int order = piece.codewords().rows;
    double[] zz = new double[order * order];
    double[] zx = new double[order * piece.width()];
    double[] squares = new double[piece.width()];
    long rows = 0;
    for (Bundle part : parts) {
      part.matrix("zx").addTo(zx);
      double[] more = part.doubles("squares");
      for (int column = 0; column < squares.length; column++) {
        squares[column] += more[column];
      }
      countPairs(part.bytes("codes"), piece.codebooks(), zz);
      rows += part.bytes("codes").length / piece.codebooks();
    }
    double[] solution = new Cholesky(zz, order, RIDGE).solve(zx);
    // At the solution B'Z'Z B = B'Z'X - ridge B'B, which leaves these terms of |X - Z B|^2.
    double error = 0;
    for (int i = 0; i < solution.length; i++) {
      error -= solution[i] * (zx[i] + RIDGE * solution[i]);
    }
    for (int column = 0; column < squares.length; column++) {
      error += squares[column];
      squares[column] /= (double) rows;
    }
    return new Bundle()
        .put("codewords", Matrix.of(solution, order, piece.width()))
        .put("squares", squares)
        .putCount("rows", rows)
        .putNumber("error", Math.max(0, error / (double) rows));
  }

  /**
   * Fills the upper triangle, a pair of codebooks at a time so that the counts stay in the cache.
   */
  private static void countPairs(byte[] codes, int books, double[] zz) {
    int order = books * WORDS;
    for (int m = 0; m < books; m++) {
      for (int j = m; j < books; j++) {
        for (int at = 0; at < codes.length; at += books) {
          zz[(WORDS * m + (codes[at + m] & 0xFF)) * order + WORDS * j + (codes[at + j] & 0xFF)]++;
        }
      }
    }
  }
}
