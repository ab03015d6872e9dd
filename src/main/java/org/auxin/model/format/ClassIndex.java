package org.auxin.model.format;

import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import org.auxin.table.parse.CellText;
import org.auxin.table.parse.FlagText;

/** Finds a label among a model's classes, whichever way it came: a file's 1 is a column's 1.0. */
public final class ClassIndex implements Serializable {

  private final HashMap<String, Integer> places = new HashMap<>();
  private final HashMap<String, Integer> loose = new HashMap<>();

  private final String[] names;

  public ClassIndex(List<String> classes) {
    names = classes.toArray(String[]::new);
    for (int i = 0; i < classes.size(); i++) {
      places.put(plain(classes.get(i)), i);
      loose.merge(CellText.looseLabel(classes.get(i)), i, (first, second) -> -1);
    }
    for (int i = 0; i < classes.size(); i++) {
      places.put(classes.get(i), i);
    }
  }

  /** The place of the class that is spelt this way, or else has this value; -1 if none does. */
  public int of(String label) {
    Integer place = places.get(label);
    return place != null ? place : places.getOrDefault(plain(label), -1);
  }

  /**
   * The place of the only class that differs by no more than case, spaces or a full stop, or that
   * says the same yes or no; else -1.
   */
  public int loosely(String label) {
    Integer near = loose.get(CellText.looseLabel(label));
    return near != null ? near : FlagText.placeAmong(Arrays.asList(names), label);
  }

  private static String plain(String label) {
    return label.equalsIgnoreCase("true") || label.equalsIgnoreCase("false")
        ? label.toLowerCase(Locale.ROOT)
        : Labels.number(label).map(number -> number.stripTrailingZeros().toString()).orElse(label);
  }
}
