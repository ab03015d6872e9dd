package org.auxin.table.encode;

import java.util.List;
import java.util.function.LongConsumer;
import org.auxin.math.Row;
import org.auxin.table.parse.CellText;
import org.auxin.table.parse.Words;

/**
 * One of very many categories, such as a user's id, is a 1 at its hash. The row of a network's
 * first layer that this picks out is the category's embedding.
 */
public final class EmbeddingEncoding extends HashedEncoding {

  /** Whether 1.2345678E7 is the id 12345678. Early models hashed it as it stands, and say no. */
  private final boolean plainDigits;

  public EmbeddingEncoding(String name, boolean flagsGaps) {
    this(name, flagsGaps, true);
  }

  private EmbeddingEncoding(String name, boolean flagsGaps, boolean plainDigits) {
    super(name, flagsGaps);
    this.plainDigits = plainDigits;
  }

  @Override
  public ColumnKind kind() {
    return ColumnKind.EMBEDDING;
  }

  /** Tools write the id 12 as 12.0 once its column has a gap. */
  @Override
  public void addEntries(String text, int first, LongConsumer entries) {
    if (!isGap(text)) {
      String id = plainDigits || text.endsWith(".0") ? CellText.plainWholeNumber(text) : text;

      entries.accept(Row.Sparse.entry(first + Math.floorMod(Words.hash(id), SLOTS), 1));
    }
  }

  @Override
  ColumnEncoding joined(ColumnEncoding other, boolean flags, List<String> words) {
    return new EmbeddingEncoding(name, flags, plainDigits);
  }
}
