package org.auxin.network.plan;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.Matrix;
import org.auxin.math.Rows;

/**
 * Tells from some rows whether their features are the columns of a table. Pixels, embeddings and
 * word counts are many measurements of one kind, which gain nothing from {@link TableDefaults}.
 */
public final class TableDetector {
  /** Rows up to this width are always a table's. */
  private static final int NARROW = 24;

  /** Rows beyond this width never are. */
  private static final int MAX_WIDTH = 4096;

  private static final int MAX_NUMERIC_FEATURES = 256;

  /** Features whose deviations differ by more than this factor have different units. */
  private static final double UNLIKE_DEVIATIONS = 4;

  private static final double LOPSIDED_SKEWNESS = 1.5;

  /** The rows that it looks at. */
  public static final int SAMPLE_ROWS = 1000;

  private TableDetector() {}

  /** Looks at a sample only if the width leaves a doubt. */
  static boolean isTable(DataProfile data) {
    int width = data.width();
    if (width <= NARROW || width > MAX_WIDTH) {
      return width <= NARROW;
    }
    int columns = data.spec().columns().size();
    return isTable(data.sample().apply(SAMPLE_ROWS), columns > 1 && columns < width);
  }

  /**
   * Judges a sample.
   *
   * @param hasCategories whether some features are known to stand for categories
   */
  public static boolean isTable(Rows sample, boolean hasCategories) {
    int width = sample.width();
    if (width <= NARROW || sample.count() == 0) {
      return width <= NARROW;
    }
    Matrix rows = new Matrix(sample.count(), width);
    sample.copy(0, rows);
    Matrix columns = rows.transposed();
    List<Feature> features =
        IntStream.range(0, width)
            .mapToObj(i -> Feature.of(columns.slice(i, 1).toDoubles()))
            .toList();
    List<Feature> numeric = features.stream().filter(feature -> feature.distinct > 2).toList();
    if (numeric.size() > MAX_NUMERIC_FEATURES || hasCategories) {
      return numeric.size() <= MAX_NUMERIC_FEATURES;
    }
    if (features.stream().filter(Feature::isMostlyZero).count() > MAX_NUMERIC_FEATURES
        && numeric.stream().allMatch(Feature::isMostlyZero)) {
      return false; // These are words, or other sparse counts.
    }
    if (numeric.isEmpty() || arePixels(features, numeric)) {
      return false;
    }
    long flags = features.stream().filter(feature -> feature.distinct == 2).count();
    long lopsided = numeric.stream().filter(f -> Math.abs(f.skewness) > LOPSIDED_SKEWNESS).count();
    double[] deviations = numeric.stream().mapToDouble(Feature::deviation).sorted().toArray();
    int tenth = deviations.length / 10;
    return 10 * (flags + lopsided) > width
        || deviations[deviations.length - 1 - tenth] > UNLIKE_DEVIATIONS * deviations[tenth];
  }

  /** Pixels share their least value, and most of those that vary come near the same greatest. */
  private static boolean arePixels(List<Feature> features, List<Feature> numeric) {
    double least = features.stream().mapToDouble(Feature::least).min().orElseThrow();
    double most = features.stream().mapToDouble(Feature::most).max().orElseThrow();
    double margin = (most - least) / 2;
    long spanning =
        numeric.stream()
            .filter(f -> f.least < least + margin / 4 && f.most > most - margin)
            .count();
    return 2 * spanning > features.size() && 4 * spanning > 3L * numeric.size();
  }

  private record Feature(
      int distinct, double least, double most, double zeros, double deviation, double skewness) {
    static Feature of(double[] values) {
      Arrays.sort(values);
      double mean = Arrays.stream(values).average().orElseThrow();
      int distinct = 1;
      double zeros = 0;
      double squares = 0;
      double cubes = 0;
      for (int i = 0; i < values.length; i++) {
        double gap = values[i] - mean;
        distinct += i > 0 && values[i] > values[i - 1] ? 1 : 0;
        zeros += values[i] == 0 ? 1.0 / values.length : 0;
        squares += gap * gap / values.length;
        cubes += gap * gap * gap / values.length;
      }
      double skewness = squares > 0 ? cubes / Math.pow(squares, 1.5) : 0;
      return new Feature(
          distinct, values[0], values[values.length - 1], zeros, Math.sqrt(squares), skewness);
    }

    boolean isMostlyZero() {
      return zeros > 0.5;
    }
  }
}
