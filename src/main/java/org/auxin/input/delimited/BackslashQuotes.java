package org.auxin.input.delimited;

import java.util.regex.Pattern;

/**
 * Spark and MySQL write a quote inside quotes as \", where the standard doubles it. A line is read
 * their way only if that makes it sounder, so a path that ends in a backslash stays as it is.
 */
final class BackslashQuotes {
  private static final Pattern ESCAPE = Pattern.compile("\\\\([\\\\\"])");

  /** A line's agreement with the standard, from worst to best. */
  private enum Soundness {
    BROKEN,
    OPEN,
    CLOSED
  }

  private BackslashQuotes() {}

  /** The line as the standard would have it. */
  static String standard(String line, char delimiter, boolean startsQuoted) {
    if (!line.contains("\\\"")) {
      return line;
    }
    String doubled =
        ESCAPE.matcher(line).replaceAll(escape -> escape.group(1).equals("\"") ? "\"\"" : "\\\\");
    return soundness(doubled, delimiter, startsQuoted)
                .compareTo(soundness(line, delimiter, startsQuoted))
            > 0
        ? doubled
        : line;
  }

  private static Soundness soundness(String line, char delimiter, boolean startsQuoted) {
    boolean quoted = startsQuoted;
    boolean atCellStart = !startsQuoted;
    boolean justClosed = false;
    for (int i = 0; i < line.length(); i++) {
      char c = line.charAt(i);
      if (quoted) {
        quoted = c != '"';
        justClosed = !quoted;
      } else if (c == '"') {
        if (!atCellStart && !(justClosed && line.charAt(i - 1) == '"')) {
          return Soundness.BROKEN;
        }
        quoted = true;
        atCellStart = false;
      } else if (c == delimiter) {
        atCellStart = true;
        justClosed = false;
      } else if (c > ' ') {
        if (justClosed) {
          return Soundness.BROKEN;
        }
        atCellStart = false;
      }
    }
    return quoted ? Soundness.OPEN : Soundness.CLOSED;
  }
}
