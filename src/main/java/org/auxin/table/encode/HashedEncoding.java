package org.auxin.table.encode;

import java.util.List;
import org.auxin.table.parse.Cells;

/** A column whose values are hashed to sparse features. Only its flag for a gap is dense. */
public abstract class HashedEncoding extends ColumnEncoding {
  public static final int SLOTS = 1 << 24;

  HashedEncoding(String name, boolean flagsGaps) {
    super(name, flagsGaps, List.of());
  }

  @Override
  final int values() {
    return 0;
  }

  @Override
  public final int slots() {
    return SLOTS;
  }

  @Override
  final boolean encode(Cells row, int cell, float[] features, int at) {
    return !isGap(row.textAt(cell));
  }
}
