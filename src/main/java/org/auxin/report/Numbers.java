package org.auxin.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** Numbers as people read them. One that is not finite is a dash. */
public final class Numbers {
  private static final String UNKNOWN = "-";
  private static final String[] BYTE_UNITS = {"B", "kB", "MB", "GB", "TB", "PB"};

  private Numbers() {}

  public static String bytes(double bytes) {
    int unit = 0;
    for (; Math.abs(bytes) >= 999.5 && unit < BYTE_UNITS.length - 1; unit++) {
      bytes /= 1000;
    }
    return significant(bytes, 3) + " " + BYTE_UNITS[unit];
  }

  static String seconds(double seconds) {
    return significant(seconds, 3) + " s";
  }

  static String count(double count) {
    return Double.isFinite(count) ? String.format(Locale.ROOT, "%,.0f", count) : UNKNOWN;
  }

  static String percent(double share) {
    return Double.isFinite(share) ? String.format(Locale.ROOT, "%.1f%%", 100 * share) : UNKNOWN;
  }

  /** Rounded to so many digits, with an exponent only if it is very large or small. */
  static String significant(double value, int digits) {
    if (!Double.isFinite(value)) {
      return UNKNOWN;
    }
    BigDecimal rounded = new BigDecimal(value).round(new MathContext(digits)).stripTrailingZeros();
    boolean plain = value == 0 || (Math.abs(value) >= 1e-4 && Math.abs(value) < 1e7);
    return plain
        ? rounded.toPlainString()
        : rounded.toString().replace("E+", "E").replace('E', 'e');
  }
}
