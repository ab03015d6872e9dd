package org.auxin.table.encode;

import com.google.gson.annotations.JsonAdapter;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.table.parse.Cells;

/**
 * Whole numbers that look like codes are both their value and a category. So a wrong guess loses
 * nothing, and codes that were issued in order keep that order.
 */
public final class CodeEncoding extends ColumnEncoding {
  /** The column's median in training. */
  private final double fill;

  /** The one encoding of the categories, which flags no gaps. Its features follow the value. */
  @JsonAdapter(ColumnKind.Adapter.class)
  private final ColumnEncoding[] codes;

  public CodeEncoding(double fill, boolean flagsGaps, ColumnEncoding categories) {
    super(categories.name, flagsGaps, List.of());
    this.fill = fill;
    codes = new ColumnEncoding[] {categories.joined(categories, false, List.of())};
  }

  public ColumnEncoding categories() {
    return codes[0];
  }

  /** The same with other categories. */
  public CodeEncoding with(ColumnEncoding categories) {
    return new CodeEncoding(fill, flagsGaps, categories);
  }

  @Override
  public ColumnKind kind() {
    return ColumnKind.CODE;
  }

  @Override
  public boolean isOrdered() {
    return true;
  }

  @Override
  public boolean namesCategories() {
    return categories().namesCategories();
  }

  @Override
  public Optional<CategoryEncoding> oneHot() {
    return categories().oneHot();
  }

  @Override
  int values() {
    return 1 + categories().values();
  }

  @Override
  public int slots() {
    return categories().slots();
  }

  @Override
  Optional<CategoryFeatures> categoryFeatures(int start, int firstSlot) {
    return categories()
        .categoryFeatures(start + 1, firstSlot)
        .map(
            own ->
                new CategoryFeatures(
                    own.first(), own.count(), own.names(), flagsGaps ? start + values() : -1));
  }

  /** A later code that is no number, such as A17, has the median for its value. */
  @Override
  boolean encode(Cells row, int cell, float[] features, int at) {
    if (isGap(row.values()[cell])) {
      return false;
    }
    float value = (float) row.numberAt(cell);
    features[at] = Float.isFinite(value) ? value : (float) fill;
    categories().encode(row, cell, features, at + 1);
    return true;
  }

  @Override
  void addEntries(String text, int first, LongConsumer entries) {
    categories().addEntries(text, first, entries);
  }

  @Override
  void fill(float[] features, int at) {
    features[at] = (float) fill;
  }

  @Override
  List<String> meaning() {
    return categories().meaning();
  }

  @Override
  ColumnEncoding joined(ColumnEncoding other, boolean flags, List<String> words) {
    ColumnEncoding theirs = ((CodeEncoding) other).categories();
    if (theirs.kind() != categories().kind()) {
      throw UserException.of(
          "Column '%s' has very many codes in only one of the models. Continue all from one model.",
          name);
    }
    return new CodeEncoding(fill, flags, categories().joined(theirs, false, words));
  }

  @Override
  int[] placesIn(ColumnEncoding other) {
    IntStream own =
        Arrays.stream(categories().placesIn(((CodeEncoding) other).categories()))
            .map(place -> place < 0 ? place : place + 1);
    return IntStream.concat(IntStream.of(0), own).toArray();
  }
}
