package org.auxin.table;

import java.io.Serializable;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Gives 1, 1.0 and +1 one spelling: the model's, or else the first one in the data. */
public final class ClassNames implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Map<String, String> byNumber = new LinkedHashMap<>();
  private final Map<String, String> byCell = new HashMap<>();

  /** Starts from a model's numeric classes, if it has any. */
  public ClassNames(List<String> trained) {
    for (String name : trained) {
      String number = DecimalMark.PLAIN.canonical(name);
      number = number == null ? DecimalMark.COMMA.canonical(name) : number;
      byNumber.putIfAbsent(number == null ? name : number, name);
    }
  }

  /** Adds the classes of a column. Among text, 1 and 1.0 are different words and stay so. */
  void add(ColumnStatistics column) {
    if (column.texts > 0 && byNumber.isEmpty()) {
      return;
    }
    column.values.forEach(
        (cell, number) -> {
          if (!number.isEmpty()) {
            byCell.put(cell, byNumber.computeIfAbsent(number, unseen -> cell));
          }
        });
  }

  String ofCell(String cell) {
    return byCell.getOrDefault(cell, cell);
  }

  /** The name of a class that a binary file gives as a number. */
  public String ofNumber(String number) {
    return byNumber.isEmpty()
        ? number
        : byNumber.getOrDefault(DecimalMark.PLAIN.canonical(number), number);
  }

  /** The spellings of the numeric classes, for the model to keep. */
  public List<String> numeric() {
    return List.copyOf(byNumber.values());
  }
}
