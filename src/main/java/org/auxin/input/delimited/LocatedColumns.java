package org.auxin.input.delimited;

import java.io.Serializable;
import org.auxin.input.files.Cursor;
import org.auxin.table.infer.ColumnChoice;

/** A file's dialect, and where it keeps the chosen columns. It is in Kryo's reach, so no record. */
@SuppressWarnings("ClassCanBeRecord")
final class LocatedColumns implements Serializable {
  private static final long serialVersionUID = 1L;

  final RowFormat format;
  private final int[] places;

  LocatedColumns(RowFormat format, int[] places) {
    this.format = format;
    this.places = places;
  }

  /** The chosen cells of each row. */
  Cursor<String[]> rows(Lines lines, boolean fromStart) {
    return Cursor.map(format.rows(lines, fromStart), cells -> ColumnChoice.pick(cells, places));
  }
}
