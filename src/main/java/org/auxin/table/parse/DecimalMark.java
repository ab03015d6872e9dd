package org.auxin.table.parse;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The ways in which files write numbers. */
public enum DecimalMark {
  /** A point, where nothing shows what a comma would mean, so that none is accepted. */
  PLAIN('.', ""),
  /** 1,234.5 */
  POINT('.', ","),
  /** 1.234,5 */
  COMMA(',', ".");

  private static final int EXACT_DIGITS = 15;
  private static final double[] POWERS = {
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15
  };
  private static final int LONGEST = 400;
  private static final Pattern INFINITY = Pattern.compile("(?i)[+-]?(inf|infinity|\u221e)");
  private static final Set<String> NO_VALUE =
      Set.of(
          "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "?", "-", "\\n", "nat", "--",
          "\u2013", "\u2014", ".", "n.a.");

  /** The words that spreadsheets show for a formula that failed, such as #DIV/0! and #WERT!. */
  private static final Pattern ERROR =
      Pattern.compile("#[\u00a1\u00bf]?[\\p{Lu}/0 ._]+[!?]|#N[/.]?[ABDV]|#{2,}|Err:5\\d\\d");

  private final char mark;
  private final Pattern simple;
  private final Pattern grouped;
  private final Pattern separator;

  DecimalMark(char mark, String thousands) {
    this.mark = mark;
    String group = "[" + thousands + " '\u2019\u00a0\u202f\u2009]";
    String point = "[" + mark + "]";
    simple =
        Pattern.compile("[+-]?(\\d+(" + point + "\\d*)?|" + point + "\\d+)([eE][+-]?\\d{1,4})?");
    // South Asia groups all but the last three digits in twos, as in 12,34,567.
    String lakhs = thousands.equals(",") ? "|[1-9]\\d?(,\\d\\d)+,\\d{3}" : "";
    grouped =
        Pattern.compile(
            "[+-]?([1-9]\\d{0,2}(" + group + "\\d{3})+" + lakhs + ")(" + point + "\\d*)?");
    separator = Pattern.compile(group);
  }

  /** Whether this is one of the words that programs write where a number is missing. */
  public static boolean meansNoValue(String cell) {
    return (cell.length() <= 4 && NO_VALUE.contains(cell.toLowerCase(Locale.ROOT)))
        || ((cell.startsWith("#") || cell.startsWith("Err:")) && ERROR.matcher(cell).matches());
  }

  /** A number that a program wrote with a point, as it would be written with this mark. */
  public String written(String number) {
    return number.replace('.', mark);
  }

  /** Whether any of the marks makes this a number. */
  public static boolean isNumber(String cell) {
    return !Double.isNaN(POINT.parse(cell)) || !Double.isNaN(COMMA.parse(cell));
  }

  /** The cell's value, or NaN if it is not a number. */
  public double parse(String cell) {
    return parse(cell, 0, cell.length());
  }

  /** The same for a part of a line. Short plain numbers, the usual case, allocate nothing. */
  public double parse(String text, int from, int to) {
    boolean negative = from < to && text.charAt(from) == '-';
    long digits = 0;
    int count = 0;
    int beforeMark = -1;
    for (int i = negative ? from + 1 : from; i < to; i++) {
      char c = text.charAt(i);
      if (c >= '0' && c <= '9' && count < EXACT_DIGITS) {
        digits = digits * 10 + (c - '0');
        count++;
      } else if (c == mark && beforeMark < 0) {
        beforeMark = count;
      } else {
        return parseAnyForm(text.substring(from, to));
      }
    }
    // Both operands are exact, so the quotient is correctly rounded.
    double size =
        count == 0 ? Double.NaN : digits / POWERS[beforeMark < 0 ? 0 : count - beforeMark];
    return negative ? -size : size;
  }

  /** One spelling for all the ways to write this number, exactly; null if it is not one. */
  public @Nullable String canonical(String cell) {
    String plain = plain(cell);
    return plain == null ? null : new BigDecimal(plain).stripTrailingZeros().toString();
  }

  /** The cell's exact value if that is a 64-bit integer, even when written 1.0e+03; else null. */
  public @Nullable Long integer(String cell) {
    String plain = plain(cell);
    try {
      return plain == null ? null : new BigDecimal(plain).longValueExact();
    } catch (ArithmeticException notWhole) {
      return null;
    }
  }

  private double parseAnyForm(String cell) {
    char first = cell.charAt(0);
    if (Character.isLetter(first) && first != 'i' && first != 'I') {
      return Double.NaN;
    }
    String plain = plain(cell);
    if (plain != null) {
      return Double.parseDouble(plain);
    }
    return INFINITY.matcher(cell).matches() ? Double.POSITIVE_INFINITY : Double.NaN;
  }

  private @Nullable String plain(String cell) {
    if (cell.length() > LONGEST) {
      return null;
    }
    String text = cell.replace('\u2212', '-');
    if (simple.matcher(text).matches()) {
      return text.replace(mark, '.');
    }
    return grouped.matcher(text).matches()
        ? separator.matcher(text).replaceAll("").replace(mark, '.')
        : null;
  }
}
