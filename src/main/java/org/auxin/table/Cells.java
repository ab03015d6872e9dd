package org.auxin.table;

/**
 * One row, with its cells in the order of a {@link ColumnChoice}: id, label, features. A column
 * that is not there is empty.
 *
 * @param unit what the file's rows are counted in for messages: "line" or "row"
 */
public record Cells(String file, String unit, long number, DecimalMark mark, String[] values) {
  static final int ID = 0;
  static final int LABEL = 1;
  static final int FIRST_FEATURE = 2;

  /** A row that has no cells but its label. */
  public static Cells ofLabel(String file, long line, String label) {
    return new Cells(file, "line", line, DecimalMark.PLAIN, new String[] {"", label});
  }
}
