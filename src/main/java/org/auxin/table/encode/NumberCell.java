package org.auxin.table.encode;

import org.auxin.table.parse.CellText;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DecimalMark;
import org.jspecify.annotations.Nullable;

/** Reads one cell that must hold a number, an amount or a percentage. */
public final class NumberCell {
  private NumberCell() {}

  /** The cell's value, or null if it is a gap. Anything else is refused with this remedy. */
  public static @Nullable Double read(
      String source, String column, String text, DecimalMark mark, String remedy) {
    String cell = CellText.clean(text);
    if (cell.isEmpty() || DecimalMark.meansNoValue(cell)) {
      return null;
    }
    Cells row = new Cells(source, "", 0, mark, new String[] {cell});
    double value = row.numberAt(0);
    if (Double.isNaN(value)) {
      throw NumberEncoding.notANumber(row.locate(0), column, remedy);
    }
    return value;
  }
}
