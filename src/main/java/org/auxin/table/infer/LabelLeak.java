package org.auxin.table.infer;

import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;
import org.auxin.table.parse.Cells;
import org.jspecify.annotations.Nullable;

/**
 * Whether a column gives the label away: each of its values always comes with the same label, or it
 * holds the label's own number. An honest column contradicts both within a few rows, and costs
 * nothing from then on.
 */
final class LabelLeak implements Serializable {

  /** With fewer rows for each value, they could agree by chance. */
  private static final int MIN_ROWS_PER_VALUE = 10;

  private static final int LONGEST_VALUE = 200;

  private final int maxValues;

  /** The label of each value; null once a value has had two, or the values are too many. */
  private @Nullable HashMap<String, String> labels = new HashMap<>();

  private boolean equalsLabel = true;
  private long rows;

  LabelLeak(int maxValues) {
    this.maxValues = maxValues;
  }

  void add(Cells row, int cell) {
    String label = row.values()[Cells.LABEL];
    if (!label.isEmpty()) {
      rows++;
      equalsLabel = equalsLabel && row.numberAt(cell) == row.numberAt(Cells.LABEL);
      pair(row.values()[cell], label);
    }
  }

  /** Moves here what the other has seen, whichever rows those were. */
  void take(LabelLeak other) {
    Map<String, String> pairs = other.labels;
    if (pairs == null) {
      labels = null;
    } else {
      pairs.forEach(this::pair);
      pairs.clear();
    }
    equalsLabel &= other.equalsLabel;
    rows += other.rows;
    other.rows = 0;
  }

  boolean isFound() {
    if (labels == null) {
      return equalsLabel && rows >= KeyRules.MIN_ROWS;
    }
    return labels.values().stream().distinct().count() > 1
        && (rows >= (long) MIN_ROWS_PER_VALUE * labels.size()
            || (equalsLabel && rows >= KeyRules.MIN_ROWS));
  }

  private void pair(String value, String label) {
    if (labels != null) {
      String earlier = labels.putIfAbsent(value, label);
      if ((earlier != null && !earlier.equals(label))
          || labels.size() > maxValues
          || value.length() > LONGEST_VALUE) {
        labels = null;
      }
    }
  }
}
