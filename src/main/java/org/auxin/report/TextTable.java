package org.auxin.report;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;

/** Rows of text printed in aligned columns. */
public final class TextTable {
  private final List<String[]> rows = new ArrayList<>();

  public TextTable row(String... cells) {
    rows.add(cells);
    return this;
  }

  /** Whole numbers in full, and others to four decimals. */
  public static String number(double value) {
    return value == Math.rint(value) && Math.abs(value) > 1
        ? String.valueOf((long) value)
        : String.format(Locale.ROOT, "%.4f", value);
  }

  public void print(PrintWriter out) {
    int[] widths = new int[rows.stream().mapToInt(row -> row.length).max().orElse(0)];
    for (String[] row : rows) {
      for (int i = 0; i < row.length - 1; i++) {
        widths[i] = Math.max(widths[i], row[i].length());
      }
    }
    for (String[] row : rows) {
      StringBuilder line = new StringBuilder();
      for (int i = 0; i < row.length; i++) {
        // A user's text must not steer the terminal.
        line.append(row[i].replaceAll("\\p{Cntrl}", "?"));
        line.append(" ".repeat(Math.max(0, widths[i] - row[i].length()) + 2));
      }
      out.println(line.toString().stripTrailing());
    }
  }

  /** A printer's output, as text. */
  public static String printed(Consumer<PrintWriter> printer) {
    StringWriter text = new StringWriter();
    printer.accept(new PrintWriter(text));
    return text.toString();
  }
}
