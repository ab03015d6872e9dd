package org.auxin.table.parse;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lists of tags in one cell, as Spark, JSON, Python, NumPy and PostgreSQL write them. */
public final class ListText {
  private static final Pattern ITEM =
      Pattern.compile(
          "\\G[\\s,]*(?:'((?:[^'\\\\]|\\\\.)*+)'(?=[\\s,]|$)|\"((?:[^\"\\\\]|\\\\.)*+)\"(?=[\\s,]|$)|([^,]+))");

  private ListText() {}

  /** Whether a cell is in brackets, and is no JSON object or list of lists. */
  public static boolean marks(String cell) {
    int bracket = cell.length() < 2 ? -1 : "[{".indexOf(cell.charAt(0));
    return bracket >= 0
        && cell.charAt(cell.length() - 1) == "]}".charAt(bracket)
        && !cell.contains("\":")
        && !cell.contains("':")
        && !cell.contains(" -> ")
        && cell.indexOf('[', 1) < 0;
  }

  /** The distinct tags of a cell, in lower case. Without brackets, any commas part them. */
  public static List<String> items(String cell) {
    Set<String> items = new LinkedHashSet<>();
    for (Matcher item = ITEM.matcher(marks(cell) ? cell.substring(1, cell.length() - 1) : cell);
        item.find(); ) {
      String text = item.group(item.start(1) >= 0 ? 1 : item.start(2) >= 0 ? 2 : 3);
      items.add(CellText.plainWholeNumber(CellText.clean(text)).toLowerCase(Locale.ROOT));
    }
    items.removeIf(item -> item.isEmpty() || item.equals("null"));
    return List.copyOf(items);
  }
}
