package org.auxin.table.encode;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.auxin.math.Row;
import org.auxin.table.parse.Cells;
import org.auxin.table.parse.DecimalMark;
import org.jspecify.annotations.Nullable;

/**
 * Turns the cells of one column into features. Models store the fields of its subclasses as JSON,
 * so fields may only be added. A new kind of column needs a subclass, an entry in {@link
 * ColumnKind}, and a case in {@code ColumnRules} that chooses it.
 */
public abstract class ColumnEncoding implements Serializable {

  public final String name;

  /** Whether a last feature is 1 for a gap and 0 otherwise. */
  public final boolean flagsGaps;

  /** Words that stood for a gap in training, beside the usual ones. */
  public final String @Nullable [] gapWords;

  ColumnEncoding(String name, boolean flagsGaps, List<String> gapWords) {
    this.name = name;
    this.flagsGaps = flagsGaps;
    this.gapWords = gapWords.isEmpty() ? null : gapWords.toArray(String[]::new);
  }

  public abstract ColumnKind kind();

  /** The number of features, without the flag. */
  abstract int values();

  /**
   * Writes a cell's features from {@code at} on, over zeros, or returns false for a gap.
   *
   * @throws UserException if the cell is not of the column's kind
   */
  abstract boolean encode(Cells row, int cell, float[] features, int at);

  /** The hashed features of a column that has them. They follow the dense ones of all columns. */
  public int slots() {
    return 0;
  }

  /**
   * Where its category is, if it has one, given the places of its first dense and first hashed
   * feature.
   */
  Optional<CategoryFeatures> categoryFeatures(int start, int firstSlot) {
    return Optional.empty();
  }

  /** Whether its first feature is a number that the column's values are ordered by. */
  public boolean isOrdered() {
    return false;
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

  public final int width() {
    return values() + (flagsGaps ? 1 : 0);
  }

  public final boolean isGap(String text) {
    return text.isEmpty()
        || DecimalMark.meansNoValue(text)
        || (gapWords != null && Arrays.asList(gapWords).contains(text));
  }

  /**
   * The encoding that has this one's features and those of another of its kind. Gaps are filled as
   * here.
   */
  public final ColumnEncoding joinedWith(ColumnEncoding other) {
    List<String> words =
        Stream.of(this, other).flatMap(one -> one.allGapWords().stream()).distinct().toList();
    return joined(other, flagsGaps || other.flagsGaps, words);
  }

  /** The same, with a feature that flags gaps. */
  public final ColumnEncoding flaggingGaps() {
    return joined(this, true, allGapWords());
  }

  abstract ColumnEncoding joined(ColumnEncoding other, boolean flags, List<String> words);

  /**
   * For each of its values, the place among those of an encoding of its kind that it was joined
   * with or into. One that is not there is {@link FeatureMatch#ZERO} or {@link
   * FeatureMatch#UNKNOWN}.
   */
  int[] placesIn(ColumnEncoding other) {
    return IntStream.range(0, values()).toArray();
  }

  /** The number from which one of its values is counted. */
  double origin(int value) {
    return 0;
  }

  final List<String> allGapWords() {
    return gapWords == null ? List.of() : List.of(gapWords);
  }

  /** Whether it keeps the names of its categories, to which later rows are compared. */
  public boolean namesCategories() {
    return false;
  }

  /** Its categories, if each has a dense feature. */
  public Optional<CategoryEncoding> oneHot() {
    return Optional.empty();
  }

  /** The features that stand in for a gap, without the flag. */
  public final float[] fills() {
    float[] fills = new float[values()];
    fill(fills, 0);
    return fills;
  }
}
