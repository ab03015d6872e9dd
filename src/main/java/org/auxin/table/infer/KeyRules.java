package org.auxin.table.infer;

import java.util.Optional;
import java.util.regex.Pattern;
import org.auxin.table.parse.Header;

/** Tells whole numbers that name rows from whole numbers that measure something. */
final class KeyRules {
  /** With fewer rows, real values may well all differ. */
  static final int MIN_ROWS = 20;

  /** Whole numbers from this size on are codes, such as hashes and card numbers. */
  static final double HUGE = 1e14;

  /** If chance would repeat this many values and none repeats, they were issued, not measured. */
  private static final double EXPECTED_REPEATS = 5;

  private static final Pattern KEY = Pattern.compile("id( .*)?|(.* )?(id|key|uuid|guid|uid|pk)");
  private static final Pattern PERHAPS_KEY =
      Pattern.compile(
          ".*(?<!pa|b|gr|val|ac|liqu|sol|hum|lip|flu)id|.*#|(.* )?(no|nr|nbr|num|number|index|idx|code|serial|row|ssn|phone|account)");
  private static final Pattern QUANTITY =
      Pattern.compile(
          "(.* )?(year|yr|month|week|day|hour|minute|second|age|time|timestamp|ts|date|epoch)s?( .*)?|.* at");

  private KeyRules() {}

  /** Whether a name, such as doc_id or key, is that of a key. */
  static boolean isKeyName(String name) {
    return KEY.matcher(Header.words(name)).matches();
  }

  /** Whether a column of numbers holds the ids of users, items or the like, which repeat. */
  static boolean namesThings(String name, ColumnStatistics column) {
    double distinct = column.distinct.estimate();
    return column.texts == 0
        && column.numbers >= MIN_ROWS
        && column.wholeNumbers == column.numbers
        && column.units.isEmpty()
        && distinct > 2
        && distinct <= 0.5 * (double) column.numbers
        && KEY.matcher(Header.words(name)).matches();
  }

  /** Why a column of numbers is left out, if it is a row number or a key. */
  static Optional<String> reason(String name, ColumnStatistics column) {
    if (column.numbers < MIN_ROWS
        || column.wholeNumbers < column.numbers
        || !column.units.isEmpty()) {
      return Optional.empty();
    }
    String words = Header.words(name);
    double rows = (double) column.numbers;
    double share = column.distinct.estimate() / rows;
    if (KEY.matcher(words).matches()
        ? share > 0.5
        : share > 0.85 && PERHAPS_KEY.matcher(words).matches()) {
      return Optional.of("a key, by its name and its many values");
    }
    if (column.distinct.singles() < 1 || share < 0.85 || QUANTITY.matcher(words).matches()) {
      return Optional.empty();
    }
    double range = column.quantiles.quantile(1) - column.quantiles.quantile(0) + 1;
    if (column.distinct.size() * rows / (2 * range) >= EXPECTED_REPEATS) {
      return Optional.of("a row number: each row has its own whole number");
    }
    return Math.max(-column.quantiles.quantile(0.25), column.quantiles.median()) >= HUGE
        ? Optional.of("a key: each row has its own long number")
        : Optional.empty();
  }
}
