package org.auxin.table.parse;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** Numbers and lists as messages about a table show them. */
public final class Wording {
  private static final int ITEMS_SHOWN = 4;
  private static final int LONGEST_ITEM = 24;

  private Wording() {}

  /** A count and its noun, in the plural if need be. */
  public static String count(long count, String noun) {
    return String.format(
        Locale.ROOT, "%,d %s%s", count, noun, count == 1 ? "" : noun.endsWith("s") ? "es" : "s");
  }

  public static String number(double value) {
    if (!Double.isFinite(value)) {
      return "?";
    }
    BigDecimal rounded =
        BigDecimal.valueOf(value)
            .round(new MathContext(Math.abs(value) < 1e5 ? 5 : 9))
            .stripTrailingZeros();
    return Math.abs(rounded.scale()) > 12 ? rounded.toString() : rounded.toPlainString();
  }

  /** The first few items, each cut short if it is long. */
  public static String listed(List<String> items) {
    return listed(items, "");
  }

  public static String quoted(List<String> items) {
    return listed(items, "'");
  }

  private static String listed(List<String> items, String quote) {
    return items.stream()
            .limit(ITEMS_SHOWN)
            .map(item -> quote + shortened(item) + quote)
            .collect(Collectors.joining(", "))
        + (items.size() > ITEMS_SHOWN ? ", ..." : "");
  }

  public static String shortened(String item) {
    return item.length() > LONGEST_ITEM ? item.substring(0, LONGEST_ITEM - 3) + "..." : item;
  }
}
