package org.auxin.table.infer;

import java.util.Optional;
import org.auxin.table.parse.Wording;

/**
 * Warns of a row that is no observation: one that sums the others, or whose label lies far beyond
 * theirs.
 */
final class OddRows {
  /** With fewer rows, one may be the sum of the others by chance. */
  private static final int MIN_ROWS = 8;

  /** A total may have been rounded by this share of itself. */
  private static final double ROUNDING = 1e-3;

  /** A label is far off if it lies this many times as far from the median as the next one. */
  private static final double FAR = 10;

  private OddRows() {}

  /** The warning for a column, if it deserves one. */
  static Optional<String> warning(String name, ColumnStatistics column, boolean isLabel) {
    if (column.numbers < MIN_ROWS) {
      return Optional.empty();
    }
    double median = column.quantiles.median();
    for (NumberShapes.Extreme odd : column.numberShapes.extremes()) {
      double others = column.sum - odd.value();
      String row = odd.place().where() + ": '" + odd.place().text() + "' in column '" + name + "' ";
      if (Math.abs(odd.value()) > 2 * Math.abs(odd.next())
          && Math.abs(odd.value() - others) < ROUNDING * Math.abs(others)) {
        return Optional.of(
            row + "is the sum of all other rows. If this is a row of totals, remove it.");
      }
      if (isLabel
          && column.numbers >= KeyRules.MIN_ROWS
          && odd.next() != median
          && Math.abs(odd.value() - median) > FAR * Math.abs(odd.next() - median)) {
        return Optional.of(
            row
                + "lies far beyond all other labels, of which the nearest is "
                + Wording.number(odd.next())
                + ". If it is a total or a mistake, remove the row; else --loss huber limits its pull.");
      }
    }
    return Optional.empty();
  }
}
