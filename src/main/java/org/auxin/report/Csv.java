package org.auxin.report;

import java.util.HexFormat;
import java.util.Locale;
import java.util.regex.Pattern;
import org.auxin.table.parse.Wording;
import org.jspecify.annotations.Nullable;

/** Cells of the CSV files that Auxin writes. */
public final class Csv {
  private static final Pattern NUMBER =
      Pattern.compile("[+-]?(\\d+\\.?\\d*|\\.\\d+)([eE][+-]?\\d+)?");
  private static final Pattern FORMULA = Pattern.compile("(\\s*[=+@-]|[\\t\\r]).*", Pattern.DOTALL);
  private static final Pattern NEEDS_QUOTES = Pattern.compile("[\",;\\t\\r\\n]|^\\s|\\s$");

  private Csv() {}

  /** Bytes are written in hexadecimal. */
  public static String cell(@Nullable Object value) {
    if (value == null) {
      return "";
    }
    if (value instanceof byte[] bytes) {
      return HexFormat.of().formatHex(bytes);
    }
    return value instanceof Number ? value.toString() : text(value.toString());
  }

  /** Whether a value would be written with a leading apostrophe. */
  public static boolean alters(@Nullable Object value) {
    return value instanceof String text
        && FORMULA.matcher(text).matches()
        && !NUMBER.matcher(text).matches();
  }

  /** The warning about so many cells that were altered, of which this is the first. */
  public static String warning(long cells, String first, String file, String remedy) {
    return String.format(
        Locale.ROOT,
        "Warning: %s of %s, such as '%.40s', got a leading apostrophe, so that no spreadsheet runs it as a formula. %s",
        Wording.count(cells, "cell"),
        file,
        first,
        remedy);
  }

  /** A leading apostrophe makes a spreadsheet show as text what it would run as a formula. */
  private static String text(String text) {
    String safe = alters(text) ? "'" + text : text;
    return NEEDS_QUOTES.matcher(safe).find() ? '"' + safe.replace("\"", "\"\"") + '"' : safe;
  }
}
