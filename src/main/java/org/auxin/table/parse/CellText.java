package org.auxin.table.parse;

import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.text.Normalizer;
import java.util.HexFormat;
import java.util.Locale;
import java.util.regex.Pattern;

/** Gives text one spelling, whichever source it comes from. */
public final class CellText {
  /**
   * The form in which Java and Spark print a float from ten million on, as far as a long reaches.
   */
  private static final Pattern LARGE_FLOAT = Pattern.compile("-?[1-9]\\.\\d+E([7-9]|1[0-8])");

  private static final Pattern LABEL_NOISE = Pattern.compile("(?U)\\s+|\\.\\s*$");

  private CellText() {}

  /** Removes what looks like nothing, and gives accented letters one spelling. */
  public static String clean(String cell) {
    int from = 0;
    int to = cell.length();
    while (from < to && isBlank(cell.charAt(from))) {
      from++;
    }
    while (from < to && isBlank(cell.charAt(to - 1))) {
      to--;
    }
    for (int i = from; i < to; i++) {
      if (cell.charAt(i) > 0x7f) {
        return Normalizer.normalize(
            cell.substring(from, to).replace('\u00a0', ' '), Normalizer.Form.NFC);
      }
    }
    return cell.substring(from, to);
  }

  /** Bytes as the text that they spell, or else in hexadecimal. */
  public static String ofBytes(byte[] bytes) {
    String text = new String(bytes, StandardCharsets.UTF_8);
    return text.chars().anyMatch(c -> c < ' ' || c == '\ufffd')
        ? "0x" + HexFormat.of().formatHex(bytes)
        : text;
  }

  private static boolean isBlank(char c) {
    return c <= ' ' || (c > 0x7f && (Character.isSpaceChar(c) || c == '\u200b' || c == '\ufeff'));
  }

  /**
   * A whole number that was stored as a float, such as 12.0 or 1.2345678E7, in plain digits. Any
   * other text is returned as it is.
   */
  public static String plainWholeNumber(String text) {
    if (text.endsWith(".0") && DecimalMark.isNumber(text)) {
      return text.substring(0, text.length() - 2);
    }
    if (text.indexOf('E') < 0 || !LARGE_FLOAT.matcher(text).matches()) {
      return text;
    }
    BigDecimal number = new BigDecimal(text).stripTrailingZeros();
    return number.scale() <= 0 ? number.toPlainString() : text;
  }

  /** A label without its case, its spaces and a final full stop. */
  public static String looseLabel(String label) {
    String number = DecimalMark.PLAIN.canonical(label.strip());
    return number != null
        ? number
        : LABEL_NOISE.matcher(label).replaceAll("").toLowerCase(Locale.ROOT);
  }
}
