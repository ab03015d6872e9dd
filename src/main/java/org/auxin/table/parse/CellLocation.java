package org.auxin.table.parse;

import java.io.Serializable;
import org.auxin.error.UserException;
import org.jspecify.annotations.Nullable;

/** A cell that an error may have to point at, once the whole table is known. */
public record CellLocation(String file, String unit, long number, String text)
    implements Serializable {
  private static final int SHOWN = 60;

  public CellLocation {
    text = text.length() > SHOWN ? text.substring(0, SHOWN - 3) + "..." : text;
  }

  /** The earlier of two. A task numbers lines from its own start, so the later one is shifted. */
  public static @Nullable CellLocation first(
      @Nullable CellLocation earlier, @Nullable CellLocation later, long shift) {
    return earlier != null || later == null
        ? earlier
        : new CellLocation(later.file, later.unit, later.number + shift, later.text);
  }

  /** Why the cell counts as a gap. */
  public String asGap() {
    return text.isEmpty() ? "the cell is empty" : "'" + text + "' is a missing value";
  }

  public UserException refuse(String column, String causeAndRemedy) {

    return UserException.of("%s, column '%s': %s", where(), column, causeAndRemedy);
  }

  /** The file, and the row if that is known. */
  public String where() {
    return unit.isEmpty() ? file : file + ", " + unit + " " + number;
  }
}
