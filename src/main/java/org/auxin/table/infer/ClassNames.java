package org.auxin.table.infer;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.parse.CellText;
import org.auxin.table.parse.DecimalMark;
import org.auxin.table.parse.FlagText;
import org.auxin.table.parse.Wording;

/**
 * Gives each class one spelling. 1, 1.0 and +1 take the model's, or else the first in the data. A
 * label that differs from a model's class only by case, spaces or a final full stop is that class.
 */
public final class ClassNames implements Serializable {

  private static final Pattern DRESS = Pattern.compile("^\\+|^-(?=0[.,]?0*$)|[.,]0*$");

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
    if (byNumber.isEmpty() && hasCodesOfOneNumber(column)) {
      // The description warns of classes that look alike.
      return;
    }
    for (String cell : column.values.keySet()) {
      String number = column.canonical.get(cell);
      if (number != null) {
        byCell.put(cell, byNumber.computeIfAbsent(number, unseen -> cell));
      }
    }
  }

  /**
   * Whether there are spellings of one number, such as 1.1 and 1.10 or 7 and 007, that differ by
   * more than a sign or zeros after a whole number.
   */
  private static boolean hasCodesOfOneNumber(ColumnStatistics column) {
    return column.values.keySet().stream()
        .filter(column.canonical::containsKey)
        .collect(Collectors.groupingBy(column.canonical::get, TreeMap::new, Collectors.toList()))
        .values()
        .stream()
        .anyMatch(
            cells ->
                cells.stream()
                        .map(cell -> DRESS.matcher(cell).replaceAll(""))
                        .filter(cell -> !cell.matches(".*[eE].*"))
                        .distinct()
                        .count()
                    > 1);
  }

  /** Matches labels to a model's classes, and warns if any was spelt otherwise. */
  void match(Set<String> labels, List<String> known, String file, DataDescription description) {
    Set<String> exact = new HashSet<>(known);
    Map<String, List<String>> loose =
        known.stream().collect(Collectors.groupingBy(CellText::looseLabel));
    List<String> matched = new ArrayList<>();

    for (String cell : labels) {
      int flag = FlagText.placeAmong(known, cell);
      List<String> alike =
          loose.getOrDefault(
              CellText.looseLabel(cell), flag < 0 ? List.of() : List.of(known.get(flag)));
      if (!exact.contains(ofCell(cell))
          && alike.size() == 1
          && byCell.put(cell, alike.get(0)) == null
          && !DecimalMark.isNumber(cell)) {
        matched.add(cell);
      }
    }
    if (!matched.isEmpty()) {
      description.warn(
          String.format(
              "The labels of %s are spelt otherwise than the model's. Taking %s for %s.",
              file,
              Wording.quoted(matched),
              Wording.quoted(matched.stream().map(this::ofCell).toList())));
    }
  }

  /** The warning for rows whose labels are none of the model's classes. */
  public static String unknownLabels(long rows, List<String> unknown, List<String> known) {
    return String.format(
        "The model does not know the label of %s: %s. Each counts as a miss. Its classes are %s.",
        Wording.count(rows, "row"), Wording.quoted(unknown), Wording.quoted(known));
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
