package org.auxin.table.parse;

import java.text.Normalizer;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A number as spreadsheets and accounts dress it: $1,200, 12 %, (3.5), 40- or ="007".
 *
 * @param digits the number without its sign and unit
 * @param unit a currency, "%", or empty
 */
public record Amount(String digits, String unit, boolean negative) {
  private static final int LONGEST = 48;
  private static final String CURRENCY =
      "[A-Z]{0,2}\\p{Sc}|USD|EUR|GBP|JPY|CNY|RMB|INR|CAD|AUD|NZD|CHF|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN"
          + "|ZAR|RUB|KRW|SGD|HKD|TRY|AED|kr\\.?|Rs\\.?|Fr\\.|z\u0142|K\u010d|\u5186|\u5143";
  private static final Pattern DRESSED =
      Pattern.compile(
          "(?<lead>[-+\u2212\u2013( ]*)(?<before>"
              + CURRENCY
              + ")?(?<sign>[-+\u2212\u2013( ]*)"
              + "(?<digits>[.,]?\\d(?:[\\d.,'\u2019 \u202f\u2009]*\\d)?|-)(?<close>[) \u202f]*)"
              + "(?<after>%|"
              + CURRENCY
              + ")?(?<end> ?[)-])?");

  /** The mark that keeps a spreadsheet from changing a number. */
  private static final Pattern PROTECTED = Pattern.compile("'(.+)|=\"(.+)\"");

  /** The parts of a cell, or null if it has no such form. */
  public static @Nullable Amount of(String cell) {
    if (cell.isEmpty() || cell.length() > LONGEST || !couldBeOne(cell)) {
      return null;
    }
    // East Asian keyboards type digits and signs in forms of full width.
    String text =
        cell.charAt(0) >= '\uff00' ? Normalizer.normalize(cell, Normalizer.Form.NFKC) : cell;
    Matcher guarded = PROTECTED.matcher(text);
    Matcher parts = DRESSED.matcher(guarded.matches() ? guarded.replaceFirst("$1$2") : text);
    if (!parts.matches()) {
      return null;
    }
    String before = Objects.toString(parts.group("before"), "");
    String after = Objects.toString(parts.group("after"), "");
    String signs =
        (parts.group("lead")
                + parts.group("sign")
                + parts.group("close")
                + Objects.toString(parts.group("end"), ""))
            .replaceAll("[ \u202f]", "");
    // Accounts write a zero as a dash after the currency.
    boolean dash = parts.group("digits").equals("-");
    boolean signed = signs.equals("()") || (signs.length() == 1 && !"()".contains(signs));
    if ((!signs.isEmpty() && !signed)
        || (!before.isEmpty() && !after.isEmpty())
        || (dash && (before + after).isEmpty())) {
      return null;
    }
    return new Amount(
        dash ? "0" : parts.group("digits"), before + after, signed && !signs.equals("+"));
  }

  /** The value of a cell, or NaN if it is no amount. A percentage is its hundredth part. */
  public static double valueOf(String cell, DecimalMark mark) {
    Amount amount = of(cell);
    return amount == null ? Double.NaN : amount.value(mark);
  }

  public double value(DecimalMark mark) {
    double size =
        (mark == DecimalMark.PLAIN && impliesPoint() ? DecimalMark.POINT : mark).parse(digits);
    return (negative ? -size : size) / (unit.equals("%") ? 100 : 1);
  }

  /** Whether the currency is one whose users write 1,234 for a thousand and more. */
  public boolean impliesPoint() {
    return unit.length() == 1 && "$\u00a3\u00a5\u20b9".contains(unit);
  }

  /** Spares ordinary words the pattern. */
  private static boolean couldBeOne(String cell) {
    int letters = 0;
    for (int i = 0; i < cell.length(); i++) {
      letters += Character.isLetter(cell.charAt(i)) ? 1 : 0;
    }
    return letters <= 3 && letters < cell.length();
  }
}
