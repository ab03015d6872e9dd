package org.auxin.table.parse;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A number with a unit after it, such as 12.5 kg, 80km/h or 21 mm. */
public record Measurement(double value, String unit) {
  private static final int LONGEST = 48;
  private static final Pattern FORM =
      Pattern.compile(
          "([-+\u2212]?[.,]?\\d(?:[\\d.,'\u202f ]*\\d)?)[ \u202f]?([\\p{L}\u00b0\u2030][\\p{L}\u00b0\u00b2\u00b3/. ]{0,11}[23]?)");

  /** Null if the cell has no such form. */
  public static @Nullable Measurement of(String cell, DecimalMark mark) {
    Matcher parts = FORM.matcher(cell.length() > LONGEST ? "" : cell);
    double value = parts.matches() ? mark.parse(parts.group(1)) : Double.NaN;
    return Double.isNaN(value) ? null : new Measurement(value, parts.group(2));
  }
}
