package org.auxin.table.encode;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * The way from a row's features under one spec to its features under another, where one of the two
 * was joined or grown from the other.
 *
 * @param sources gives, for each feature of the second spec, where it is under the first; that is
 *     unknown for words and ids
 * @param targets gives, for each feature of the first spec, its number under the second
 */
public record FeatureMatch(IntFunction<Source> sources, IntUnaryOperator targets) {
  /**
   * The place of a feature that is 0 in all rows of the first spec, such as a category that they
   * lack.
   */
  public static final int ZERO = -1;

  /** The place of a feature of which the first spec says nothing. */
  public static final int UNKNOWN = -2;

  /** The match of a spec with itself. */
  public static final FeatureMatch SAME = new FeatureMatch(Source::at, feature -> feature);

  /**
   * A feature under the first spec.
   *
   * @param shift the amount that turns its value into the second spec's
   * @param flag the feature that flags its gaps, or {@link #ZERO}
   * @param fill its value in a gap, once shifted
   * @param ownFill the second spec's value in a gap
   */
  public record Source(int place, double shift, int flag, double fill, double ownFill) {
    static Source at(int place) {
      return new Source(place, 0, ZERO, 0, 0);
    }
  }

  /** Matches tables by their columns, LIBSVM rows by index, and all other rows by place. */
  public static FeatureMatch between(InputSpec from, InputSpec to) {
    if (from.table().isPresent() && to.table().isPresent()) {
      return between(from.table().get(), to.table().get());
    }
    if (from.indexBase().isEmpty() || to.indexBase().isEmpty()) {
      return SAME;
    }
    int shift = from.indexBase().get() - to.indexBase().get();
    return new FeatureMatch(
        feature ->
            Source.at(feature >= shift && feature - shift < from.width() ? feature - shift : ZERO),
        feature -> feature + shift);
  }

  private static FeatureMatch between(TableLayout from, TableLayout to) {
    Map<String, Integer> starts = new HashMap<>();
    int at = 0;
    for (ColumnEncoding column : from.features) {
      starts.put(column.name, at);
      at += column.width();
    }
    List<Source> sources = new ArrayList<>();
    for (ColumnEncoding column : to.features) {
      Integer start = starts.get(column.name);
      sources.addAll(
          start == null
              ? Collections.nCopies(column.width(), Source.at(UNKNOWN))
              : sources(from.feature(column.name).orElseThrow(), start, column));
    }
    int[] hashed = from.hashedColumns().stream().mapToInt(to.hashedColumns()::indexOf).toArray();
    int first = from.denseWidth();
    int ownFirst = to.denseWidth();
    int[] dense = new int[first];
    Arrays.fill(dense, ZERO);
    IntStream.range(0, ownFirst)
        .filter(feature -> sources.get(feature).place >= 0)
        .forEach(feature -> dense[sources.get(feature).place] = feature);
    return new FeatureMatch(
        feature -> feature < ownFirst ? sources.get(feature) : Source.at(UNKNOWN),
        feature -> {
          if (feature < first) {
            return dense[feature];
          }

          int column = hashed[(feature - first) / HashedEncoding.SLOTS];
          return column < 0
              ? ZERO
              : ownFirst + column * HashedEncoding.SLOTS + (feature - first) % HashedEncoding.SLOTS;
        });
  }

  private static List<Source> sources(ColumnEncoding from, int start, ColumnEncoding to) {
    int flag = from.flagsGaps ? start + from.values() : ZERO;
    float[] fills = from.fills();
    float[] ownFills = to.fills();
    int[] places = to.placesIn(from);
    List<Source> sources = new ArrayList<>();
    for (int value = 0; value < places.length; value++) {
      int place = places[value];
      if (place < 0) {
        sources.add(Source.at(place));
      } else {
        double shift = from.origin(place) - to.origin(value);
        sources.add(new Source(start + place, shift, flag, fills[place] + shift, ownFills[value]));
      }
    }
    if (to.flagsGaps) {
      sources.add(Source.at(flag));
    }
    return sources;
  }
}
