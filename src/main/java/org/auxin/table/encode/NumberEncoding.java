package org.auxin.table.encode;

import java.util.List;
import org.auxin.error.UserException;
import org.auxin.table.parse.Amount;
import org.auxin.table.parse.CellLocation;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DecimalMark;
import org.auxin.table.parse.FlagText;
import org.jspecify.annotations.Nullable;

/** A number, an amount or a percentage is one feature: its value. */
public final class NumberEncoding extends ColumnEncoding {
  public static final String REMEDY = "The model takes numbers here: mend the cell.";

  /** The column's median in training, or its mean unless gaps were filled by default. */
  private final double fill;

  /**
   * True if training saw only 0 and 1, which later rows may spell as no and yes; otherwise null.
   */
  private final @Nullable Boolean yesOrNo;

  public NumberEncoding(String name, double fill, boolean flagsGaps, List<String> gapWords) {
    this(name, fill, flagsGaps, gapWords, false);
  }

  public NumberEncoding(
      String name, double fill, boolean flagsGaps, List<String> gapWords, boolean yesOrNo) {
    super(name, flagsGaps, gapWords);
    this.fill = fill;
    this.yesOrNo = yesOrNo ? true : null;
  }

  /** Whether it reads a text that is no number. */
  public boolean takes(String text) {
    return isGap(text) || (yesOrNo != null && !Double.isNaN(FlagText.valueOf(text)));
  }

  @Override
  public ColumnKind kind() {
    return ColumnKind.NUMBER;
  }

  @Override
  public boolean isOrdered() {
    return true;
  }

  @Override
  int values() {
    return 1;
  }

  @Override
  boolean encode(Cells row, int cell, float[] features, int at) {
    float value = (float) row.numberAt(cell);
    value =
        yesOrNo != null && Float.isNaN(value)
            ? (float) FlagText.valueOf(row.values()[cell])
            : value;
    if (Float.isFinite(value)) {
      features[at] = value;
      return true;
    }
    if (isGap(row.values()[cell]) && row.vectorAt(cell) == null) {
      return false;
    }
    throw Float.isNaN(value)
        ? notANumber(row.locate(cell), name, REMEDY)
        : infinite(row.locate(cell), name);
  }

  @Override
  void fill(float[] features, int at) {
    features[at] = (float) fill;
  }

  /** Whether a cell that was no number would be one with another decimal mark. */
  public static boolean hasOtherMark(String text) {
    Amount amount = Amount.of(text);
    return DecimalMark.isNumber(amount == null ? text : amount.digits());
  }

  public static UserException notANumber(CellLocation cell, String name, String remedy) {
    return cell.refuse(
        name,
        hasOtherMark(cell.text())
            ? "'"
                + cell.text()
                + "' has another decimal mark than expected. Write all numbers one way, and name it with --set input.decimal=point or comma."
            : "'" + cell.text() + "' is not a number. " + remedy);
  }

  public static UserException infinite(CellLocation cell, String name) {
    return cell.refuse(
        name, "'" + cell.text() + "' is not a finite 32-bit number. Replace it or remove the row.");
  }

  @Override
  ColumnEncoding joined(ColumnEncoding other, boolean flags, List<String> words) {
    return new NumberEncoding(name, fill, flags, words, yesOrNo != null);
  }
}
