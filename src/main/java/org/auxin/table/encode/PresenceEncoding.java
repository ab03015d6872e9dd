package org.auxin.table.encode;

import java.util.List;
import org.auxin.table.parse.Cells;

/** Of a column whose values teach nothing, such as cabin numbers, only the gaps are a feature. */
public final class PresenceEncoding extends ColumnEncoding {

  public PresenceEncoding(String name) {
    super(name, true, List.of());
  }

  @Override
  public ColumnKind kind() {
    return ColumnKind.PRESENCE;
  }

  @Override
  int values() {
    return 0;
  }

  @Override
  boolean encode(Cells row, int cell, float[] features, int at) {
    return !isGap(row.values()[cell]);
  }

  @Override
  ColumnEncoding joined(ColumnEncoding other, boolean flags, List<String> words) {
    return this;
  }
}
