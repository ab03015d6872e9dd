package org.auxin.input.delimited;

import java.io.Serializable;
import org.auxin.input.files.Cursor;
import org.auxin.table.infer.ColumnChoice;

/** A file's dialect, and where it keeps the chosen columns. */
record LocatedColumns(RowFormat format, int[] places) implements Serializable {

  /** The chosen cells of each row. */
  Cursor<String[]> rows(Lines lines, boolean fromStart) {
    return Cursor.map(format.rows(lines, fromStart), cells -> ColumnChoice.pick(cells, places));
  }
}
