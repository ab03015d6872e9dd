package org.auxin.input.graph;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.auxin.input.delimited.Lines;
import org.auxin.input.delimited.RowFormat;
import org.auxin.table.parse.DecimalMark;
import org.jspecify.annotations.Nullable;

/** The cells of delimited files that name nodes: lists of edges, and further columns of nodes. */
final class IdTables {
  private static final Pattern WHOLE = Pattern.compile("0|-?[1-9]\\d{0,17}");

  private IdTables() {}

  /** The place of the first column that has one of the names, or -1. */
  static int find(RowFormat csv, List<String> names) {
    return csv.hasHeader() ? find(csv.columns(), names) : -1;
  }

  static int find(List<String> columns, List<String> names) {
    return IntStream.range(0, columns.size())
        .filter(i -> names.stream().anyMatch(columns.get(i)::equalsIgnoreCase))
        .findFirst()
        .orElse(-1);
  }

  /** Whether an id is a whole number that would be written back just so. */
  static boolean isWhole(String cell) {
    return WHOLE.matcher(cell).matches();
  }

  /** A cell as a node's id; null if the ids are numbers and this is none, so names no node. */
  static @Nullable Object id(String cell, DecimalMark mark, Lines lines, boolean textIds) {
    if (cell.isEmpty()) {
      throw lines.refuse("a node's id is empty. Fill it in or remove the row.");
    }
    return textIds ? cell : mark.integer(cell);
  }

  /** A cell as a label, with each number spelt in one way; null for a gap. */
  static @Nullable String label(String cell, DecimalMark mark) {
    if (cell.isEmpty() || cell.equalsIgnoreCase("nan")) {
      return null;
    }
    double number = mark.parse(cell);
    if (!Double.isFinite(number)) {
      return cell;
    }
    return number == (double) (long) number
        ? Long.toString((long) number)
        : Double.toString(number);
  }
}
