package org.auxin.table;

import java.util.function.LongConsumer;
import org.auxin.math.Row;

/**
 * One of very many categories, such as a user's id, is a 1 at its hash. The row of a network's
 * first layer that this picks out is the category's embedding.
 */
final class EmbeddingEncoding extends HashedEncoding {
  private static final long serialVersionUID = 1L;

  /** Whether 1.2345678E7 is the id 12345678. Early models hashed it as it stands, and say no. */
  private final boolean plainDigits;

  EmbeddingEncoding(String name, boolean flagsGaps) {
    super(name, flagsGaps);
    plainDigits = true;
  }

  @Override
  ColumnKind kind() {
    return ColumnKind.EMBEDDING;
  }

  /** Tools write the id 12 as 12.0 once its column has a gap. */
  @Override
  void addEntries(String text, int first, LongConsumer entries) {
    if (!isGap(text)) {
      String id = plainDigits || text.endsWith(".0") ? CellText.plainWholeNumber(text) : text;

      entries.accept(Row.Sparse.entry(first + Math.floorMod(Words.hash(id), SLOTS), 1));
    }
  }
}
