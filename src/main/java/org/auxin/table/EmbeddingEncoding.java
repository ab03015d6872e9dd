package org.auxin.table;

import java.util.function.LongConsumer;
import org.auxin.math.Row;

/**
 * One of very many categories, such as a user's id, is a 1 at its hash. The row of a network's
 * first layer that this picks out is the category's embedding.
 */
final class EmbeddingEncoding extends HashedEncoding {
  private static final long serialVersionUID = 1L;

  EmbeddingEncoding(String name, boolean flagsGaps) {
    super(name, flagsGaps);
  }

  @Override
  ColumnKind kind() {
    return ColumnKind.EMBEDDING;
  }

  /** Tools write the id 12 as 12.0 once its column has a gap. */
  @Override
  void addEntries(String text, int first, LongConsumer entries) {
    if (!isGap(text)) {
      String id =
          text.endsWith(".0") && DecimalMark.isNumber(text)
              ? text.substring(0, text.length() - 2)
              : text;
      entries.accept(Row.Sparse.entry(first + Math.floorMod(Words.hash(id), SLOTS), 1));
    }
  }
}
