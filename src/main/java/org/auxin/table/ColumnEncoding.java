package org.auxin.table;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongConsumer;
import org.auxin.math.Row;
import org.jspecify.annotations.Nullable;

/**
 * Turns the cells of one column into features. Models store the fields of its subclasses as JSON,
 * so fields may only be added. A new kind of column needs a subclass, an entry in {@link
 * ColumnKind}, and a case in {@link ColumnRules} that chooses it.
 */
abstract class ColumnEncoding implements Serializable {
  private static final long serialVersionUID = 1L;

  final String name;

  /** Whether a last feature is 1 for a gap and 0 otherwise. */
  final boolean flagsGaps;

  /** Words that stood for a gap in training, beside the usual ones. */
  final String @Nullable [] gapWords;

  ColumnEncoding(String name, boolean flagsGaps, List<String> gapWords) {
    this.name = name;
    this.flagsGaps = flagsGaps;
    this.gapWords = gapWords.isEmpty() ? null : gapWords.toArray(String[]::new);
  }

  abstract ColumnKind kind();

  /** The number of features, without the flag. */
  abstract int values();

  /**
   * Writes a cell's features from {@code at} on, over zeros, or returns false for a gap.
   *
   * @throws UserException if the cell is not of the column's kind
   */
  abstract boolean encode(Cells row, int cell, float[] features, int at);

  /** The hashed features of a column that has them. They follow the dense ones of all columns. */
  int slots() {
    return 0;
  }

  /**
   * Gives the hashed features of a cell, numbered from {@code first}, as {@link Row.Sparse#entry}
   * packs them.
   */
  void addEntries(String text, int first, LongConsumer entries) {}

  /** Writes what stands in for a gap, if that is not zeros. */
  void fill(float[] features, int at) {}

  /** What, beside the kind, gives the features their meaning. */
  List<String> meaning() {
    return List.of();
  }

  /** This encoding as it applies to a later table, of which it refuses what it cannot read. */
  ColumnEncoding checked(ColumnStatistics column, TableRequest request) {
    return this;
  }

  /** The first cell that is a gap to this encoding, if there is one. */
  @Nullable CellLocation firstGap(ColumnStatistics column) {
    CellLocation gap = column.firstMissing(true);
    return gap != null || gapWords == null ? gap : column.firstWord;
  }

  final int width() {
    return values() + (flagsGaps ? 1 : 0);
  }

  final boolean isGap(String text) {
    return text.isEmpty()
        || DecimalMark.meansNoValue(text)
        || (gapWords != null && Arrays.asList(gapWords).contains(text));
  }

  /**
   * Refuses the column's first word, if that is no gap. Any later one is refused when it is read.
   */
  final void refuseWords(ColumnStatistics column, String cause) {
    CellLocation word = column.firstWord;
    if (word != null && !isGap(word.text)) {
      throw word.refuse(name, "'" + word.text + "' " + cause);
    }
  }
}
