package org.auxin.table;

import java.io.Serializable;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What one column holds, over any number of rows, in bounded memory. */
final class ColumnStatistics implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Whether numbers are kept among the values too, because they name classes or categories. */
  private final boolean categorical;

  private final int maxValues;

  /** The distinct cells in order of appearance, each with its canonical number or else "". */
  final Map<String, String> values = new LinkedHashMap<>();

  long numbers;
  long texts;
  double sum;
  @Nullable CellLocation firstNumber;
  @Nullable CellLocation firstText;
  @Nullable CellLocation firstEmpty;

  /** A word like NA: missing among numbers, but a category among text. */
  @Nullable CellLocation firstNoValue;

  @Nullable CellLocation firstInfinite;

  ColumnStatistics(boolean categorical, int maxValues) {
    this.categorical = categorical;
    this.maxValues = maxValues;
  }

  void add(Cells row, String cell) {
    double value = row.mark().parse(cell);
    boolean number = !Double.isNaN(value);
    if (number) {
      numbers++;
      sum += value;
      firstNumber = orElse(firstNumber, row, cell);
      if (Float.isInfinite((float) value)) {
        firstInfinite = orElse(firstInfinite, row, cell);
      }
    } else if (cell.isEmpty()) {
      firstEmpty = orElse(firstEmpty, row, cell);
      return;
    } else if (DecimalMark.meansNoValue(cell)) {
      firstNoValue = orElse(firstNoValue, row, cell);
    } else {
      texts++;
      firstText = orElse(firstText, row, cell);
    }
    if ((categorical || !number) && !overflows() && !values.containsKey(cell)) {
      String canonical = number ? row.mark().canonical(cell) : null;
      values.put(cell, canonical == null ? "" : canonical);
    }
  }

  void merge(ColumnStatistics later, long lineShift) {
    numbers += later.numbers;
    texts += later.texts;
    sum += later.sum;
    firstNumber = CellLocation.first(firstNumber, later.firstNumber, lineShift);
    firstText = CellLocation.first(firstText, later.firstText, lineShift);
    firstEmpty = CellLocation.first(firstEmpty, later.firstEmpty, lineShift);
    firstNoValue = CellLocation.first(firstNoValue, later.firstNoValue, lineShift);
    firstInfinite = CellLocation.first(firstInfinite, later.firstInfinite, lineShift);
    for (Map.Entry<String, String> value : later.values.entrySet()) {
      if (!overflows()) {
        values.putIfAbsent(value.getKey(), value.getValue());
      }
    }
  }

  boolean overflows() {
    return values.size() > maxValues;
  }

  /** A cell without a value, if there is one. */
  @Nullable CellLocation firstMissing(boolean numeric) {
    return firstEmpty != null || !numeric ? firstEmpty : firstNoValue;
  }

  private static CellLocation orElse(@Nullable CellLocation earlier, Cells row, String cell) {
    return earlier != null ? earlier : new CellLocation(row, cell);
  }
}
