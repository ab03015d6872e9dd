package org.auxin.input.delimited;

import java.io.Serializable;
import java.util.List;
import org.auxin.input.files.Cursor;
import org.auxin.table.parse.DecimalMark;

/** The parser from one text file's lines to rows of fields. */
public interface RowFormat extends Serializable {
  DecimalMark mark();

  boolean hasHeader();

  /** The columns' names, or "1", "2" and so on if there is no header. */
  List<String> columns();

  /** The byte at which the rows begin. A range that starts at 0 must reach at least this far. */
  long dataOffset();

  /** The rows of a range, each with one cell for each column. Blank rows are not rows. */
  Cursor<String[]> rows(Lines lines, boolean fromStart);
}
