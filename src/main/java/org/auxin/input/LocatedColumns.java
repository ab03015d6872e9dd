package org.auxin.input;

import java.io.Serializable;
import org.auxin.input.io.Cursor;
import org.auxin.input.text.CsvDialect;
import org.auxin.input.text.Lines;
import org.auxin.table.ColumnChoice;

/** A file's dialect, and where it keeps the chosen columns. It is in Kryo's reach, so no record. */
@SuppressWarnings("ClassCanBeRecord")
final class LocatedColumns implements Serializable {
  private static final long serialVersionUID = 1L;

  final CsvDialect csv;
  private final int[] places;

  LocatedColumns(CsvDialect csv, int[] places) {
    this.csv = csv;
    this.places = places;
  }

  /** The chosen cells of each row. */
  Cursor<String[]> rows(Lines lines, boolean fromStart) {
    return Cursor.map(csv.rows(lines, fromStart), cells -> ColumnChoice.pick(cells, places));
  }
}
