package org.auxin.table;

import java.util.List;

/** Of a column whose values teach nothing, such as cabin numbers, only the gaps are a feature. */
final class PresenceEncoding extends ColumnEncoding {
  private static final long serialVersionUID = 1L;

  PresenceEncoding(String name) {
    super(name, true, List.of());
  }

  @Override
  ColumnKind kind() {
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
}
