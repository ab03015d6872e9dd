package org.auxin.table;

import java.io.Serializable;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.regex.Pattern;

/** A first pass over a table. Each task fills one in for its rows, and the driver merges them. */
public final class TableStatistics implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Ids such as 007 or +1 would not come back as they were written, so they stay text. */
  private static final Pattern PLAIN_INTEGER = Pattern.compile("0|-?[1-9]\\d{0,18}");

  /** In the order of {@link Cells}. */
  final ColumnStatistics[] columns;

  private final boolean hasIds;
  boolean textIds;
  long rows;

  private TableStatistics(ColumnStatistics[] columns, boolean hasIds) {
    this.columns = columns;
    this.hasIds = hasIds;
  }

  /** What a task needs in order to start a survey. */
  public static final class Form implements Serializable {
    private static final long serialVersionUID = 1L;

    private final boolean hasIds;
    private final boolean[] categorical;
    private final int[] maxValues;

    public Form(ColumnChoice choice) {
      TableRequest request = choice.request;
      hasIds = request.id() != null;
      categorical = new boolean[Cells.FIRST_FEATURE + choice.features.size()];
      maxValues = new int[categorical.length];
      categorical[Cells.LABEL] = !request.numericLabel();
      maxValues[Cells.LABEL] = request.numericLabel() ? 0 : TableLimits.CLASSES;
      for (int i = 0; i < choice.features.size(); i++) {
        categorical[Cells.FIRST_FEATURE + i] = choice.text.contains(choice.features.get(i));
        maxValues[Cells.FIRST_FEATURE + i] = request.trained() == null ? TableLimits.CATEGORIES : 0;
      }
    }

    public TableStatistics blank() {
      ColumnStatistics[] columns = new ColumnStatistics[categorical.length];
      Arrays.setAll(columns, i -> new ColumnStatistics(categorical[i], maxValues[i]));
      return new TableStatistics(columns, hasIds);
    }
  }

  public void add(Cells row) {
    rows++;
    String[] values = row.values();
    if (hasIds) {
      String id = values[Cells.ID];
      columns[Cells.ID].add(row, id);
      textIds = textIds || !isPlainInteger(id);
    }
    for (int i = Cells.LABEL; i < Math.min(values.length, columns.length); i++) {
      columns[i].add(row, values[i]);
    }
  }

  /** Adds the rows that follow these, whose line numbers are too low by {@code lineShift}. */
  public void merge(TableStatistics later, long lineShift) {
    rows += later.rows;
    textIds |= later.textIds;
    for (int i = 0; i < columns.length; i++) {
      columns[i].merge(later.columns[i], lineShift);
    }
  }

  public long rows() {
    return rows;
  }

  /** Whether any row has a label. */
  public boolean sawLabels() {
    return columns[Cells.LABEL].numbers + columns[Cells.LABEL].texts > 0;
  }

  private static boolean isPlainInteger(String id) {
    return PLAIN_INTEGER.matcher(id).matches()
        && (id.length() < 19 || new BigInteger(id).bitLength() < Long.SIZE);
  }
}
