package org.auxin.hashing.additive;

import java.util.List;
import org.auxin.math.Matrix;

/** Finds whole additive codes for scaled rows. It has buffers, so it serves one thread. */
final class CodeSearch {
  private final Codebooks codebooks;
  private final List<LocalSearch> searches;
  private final LocalSearch.Effort effort;
  private final Matrix buffer;
  private final float[] columns;

  /** A search of at most {@code capacity} rows at a time, with the costs of each piece. */
  CodeSearch(Codebooks codebooks, List<PairCosts> costs, int tries, int capacity) {
    this.codebooks = codebooks;
    searches = costs.stream().map(piece -> new LocalSearch(piece, capacity)).toList();
    effort = new LocalSearch.Effort(tries, true, 0);
    buffer = new Matrix(capacity, codebooks.columns());
    columns = new float[buffer.size()];
  }

  /** Writes the rows' codes one after another, from {@code offset} on. It may round the rows. */
  void find(Matrix x, byte[] codes, int offset) {
    Matrix rotated = codebooks.rotateExactly(x, buffer);
    for (int i = 0; i < searches.size(); i++) {
      Piece piece = codebooks.pieces().get(i);
      searches
          .get(i)
          .run(
              piece.columnsOf(rotated, columns),
              effort,
              codes,
              offset + piece.firstByte(),
              codebooks.bytes());
    }
  }
}
