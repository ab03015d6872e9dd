package org.auxin.hashing.additive;

import static org.auxin.hashing.additive.Piece.WORDS;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;

/**
 * All that is learnt for additive codes of scaled rows: a rotation, and codebooks for each piece of
 * the rotated row. A piece's codebooks span only its own columns, so that the cost of a search
 * grows with the length of a code and not with its square.
 *
 * @param rotation has a row for each rotated column, which is a unit vector or zero; it has no rows
 *     if the columns are taken as they are
 */
public record Codebooks(Matrix rotation, List<Piece> pieces) implements Serializable {
  /**
   * Codebooks of zeros, in as few pieces as can be. Each byte brings an equal share of the columns
   * to its piece.
   *
   * @param columns of a rotated row; at least {@code bytes}
   */
  static Codebooks blank(Matrix rotation, int columns, int bytes, int codebooksPerPiece) {
    int count = (bytes + codebooksPerPiece - 1) / codebooksPerPiece;
    List<Piece> pieces = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int first = i * bytes / count;
      int end = (i + 1) * bytes / count;
      int from = share(first, columns, bytes);
      int width = share(end, columns, bytes) - from;
      pieces.add(new Piece(from, first, new Matrix((end - first) * WORDS, width)));
    }
    return new Codebooks(rotation, List.copyOf(pieces));
  }

  /** The first column of a byte's share. */
  static int share(int index, int columns, int bytes) {
    return (int) ((long) index * columns / bytes);
  }

  public int bytes() {
    Piece last = pieces.get(pieces.size() - 1);
    return last.firstByte() + last.codebooks();
  }

  /** The width of a rotated row. */
  public int columns() {
    Piece last = pieces.get(pieces.size() - 1);
    return last.firstColumn() + last.width();
  }

  public boolean rotates() {
    return rotation.rows > 0;
  }

  /** Rotates scaled rows into a buffer, or returns them if there is no rotation. */
  public Matrix rotate(Matrix x, Matrix buffer) {
    if (!rotates()) {
      return x;
    }
    Blas.timesTransposed(1, x, rotation, 0, buffer.top(x.rows));
    return buffer.top(x.rows);
  }

  /** As {@link #rotate}, but it first rounds the rows in place, so that the result is exact. */
  Matrix rotateExactly(Matrix x, Matrix buffer) {
    return rotate(rotates() ? ExactProducts.round(x) : x, buffer);
  }

  Codebooks with(List<Piece> newPieces) {
    return new Codebooks(rotation, List.copyOf(newPieces));
  }

  /** The names are those of weights.safetensors, a stored format. */
  public Bundle toBundle() {
    Bundle bundle = new Bundle();
    for (int i = 0; i < pieces.size(); i++) {
      bundle.put("codebooks." + i, pieces.get(i).codewords());
    }
    return rotates() ? bundle.put("rotation", rotation) : bundle;
  }

  /** Whether {@link #toBundle} had a part in a bundle. */
  public static boolean areIn(Bundle bundle) {
    return bundle.has("codebooks.0");
  }

  public static Codebooks of(Bundle bundle) {
    List<Piece> pieces = new ArrayList<>();
    int column = 0;
    int first = 0;
    while (bundle.has("codebooks." + pieces.size())) {
      Piece piece = new Piece(column, first, bundle.matrix("codebooks." + pieces.size()));
      pieces.add(piece);
      column += piece.width();
      first += piece.codebooks();
    }
    return new Codebooks(
        bundle.has("rotation") ? bundle.matrix("rotation") : new Matrix(0, 0), List.copyOf(pieces));
  }
}
