package org.auxin.table.infer;

import java.util.Optional;
import java.util.regex.Pattern;
import org.auxin.table.parse.Header;

/**
 * Tells whole numbers that are codes, such as postcodes and the numbers of departments, from
 * quantities.
 */
final class CodeRules {
  /** A number with no more values than this is learnt as well from its bins. */
  private static final int FEW_VALUES = 20;

  private static final int MIN_ROWS = 200;
  private static final int PIECES = 32;

  /** Codes have under this share of the different values that a smooth quantity would have. */
  private static final double CLUMPED = 0.5;

  private static final Pattern QUANTITY =
      Pattern.compile(
          "(.* )?(price|cost|amount|income|salary|wage|fee|value|total|sum|count|quantity|qty|size|area|weight|length|height|width|distance|duration|population|balance|gain|loss|score|year|age)s?( .*)?");

  private CodeRules() {}

  /** Why a column of numbers is taken for codes too, if it is. */
  static Optional<String> reason(String name, ColumnStatistics column, boolean storedAsText) {
    double distinct = column.distinct.estimate();
    if (column.texts > 0
        || column.wholeNumbers < column.numbers
        || !column.units.isEmpty()
        || distinct <= FEW_VALUES
        || distinct > 0.5 * (double) column.numbers
        || column.quantiles.quantile(0) < 0) {
      return Optional.empty();
    }
    if (column.numberShapes.padded > 0) {
      return Optional.of("they have leading zeros");
    }
    if (QUANTITY.matcher(Header.words(name)).matches()) {
      return Optional.empty();
    }
    if (storedAsText) {
      return Optional.of("they are stored as text");
    }
    // People round quantities, and many a quantity is mostly zero.
    boolean rounded = 2 * column.numberShapes.round > column.numbers;
    return !rounded && column.numbers >= MIN_ROWS && distinct < CLUMPED * smoothDistinct(column)
        ? Optional.of("they repeat far more than neighbouring values would")
        : Optional.empty();
  }

  /**
   * The different values to expect, were the rows spread evenly between neighbouring quantiles. The
   * tails count for none.
   */
  private static double smoothDistinct(ColumnStatistics column) {
    double rows = (double) column.numbers / PIECES;
    double expected = 0;
    for (int piece = 1; piece < PIECES - 1; piece++) {
      double span =
          column.quantiles.quantile((piece + 1.0) / PIECES)
              - column.quantiles.quantile((double) piece / PIECES);
      double places = span / (double) Math.max(1, column.numberShapes.step);
      expected += places > 0 ? -places * Math.expm1(-rows / places) : 0;
    }
    return expected;
  }
}
