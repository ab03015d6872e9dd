package org.auxin.hashing.additive;

import java.io.Serializable;
import org.auxin.math.Matrix;

/**
 * The codebooks that share one range of the rotated vector's columns.
 *
 * @param firstColumn where the range begins
 * @param firstByte the byte of a code that belongs to the first of these codebooks
 * @param codewords codeword c of codebook m is row {@code 256 m + c}
 */
public record Piece(int firstColumn, int firstByte, Matrix codewords) implements Serializable {
  /** The codewords in a codebook. */
  public static final int WORDS = 256;

  /** The table of pair costs grows with the square of this, and is 14 MB for eight. */
  public static final int MAX_CODEBOOKS = 8;

  public int codebooks() {
    return codewords.rows / WORDS;
  }

  public int width() {
    return codewords.columns;
  }

  /** The same range with other codewords, which are rounded in place for {@link ExactProducts}. */
  Piece with(Matrix newCodewords) {
    return new Piece(firstColumn, firstByte, ExactProducts.round(newCodewords));
  }

  /** Copies this piece's columns of rotated rows into a buffer. */
  public Matrix columnsOf(Matrix rotated, float[] buffer) {
    return columns(rotated, firstColumn, width(), buffer);
  }

  static Matrix columns(Matrix rows, int first, int count, float[] buffer) {
    for (int row = 0; row < rows.rows; row++) {
      System.arraycopy(rows.data, rows.start(row) + first, buffer, row * count, count);
    }
    return new Matrix(buffer, 0, rows.rows, count);
  }
}
