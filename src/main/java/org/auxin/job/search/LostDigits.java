package org.auxin.job.search;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.SparseMatrix;
import org.auxin.rounds.RowBlock;
import org.auxin.spark.search.SearchContext;
import org.auxin.spark.search.Vectors;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.parse.Wording;

/** Warns of features whose values may have been distinct until they became 32-bit floats. */
final class LostDigits {
  /** From here on floats no longer hold every whole number. */
  private static final float WHOLE_LIMIT = 1 << 24;

  /** From here on they no longer hold every hundredth. */
  private static final float CENT_LIMIT = 1 << 17;

  /** With fewer floats than this between its extremes, a feature of fractions is coarse. */
  private static final int MIN_STEPS = 50_000;

  private static final int MAX_FEATURES = 4096;

  private LostDigits() {}

  static void warnOf(Vectors rows, InputSpec spec, SearchContext job) {
    int width =
        Math.min(spec.table().map(TableLayout::denseWidth).orElse(rows.width()), MAX_FEATURES);
    float[] bounds =
        rows.pieces()
            .map(piece -> bounds(piece, width))
            .reduce(
                (first, second) -> {
                  for (int i = 0; i < first.length; i++) {
                    first[i] = Math.max(first[i], second[i]);
                  }
                  return first;
                })
            .orElse(new float[3 * width]);
    List<String> sources = spec.table().map(TableLayout::featureSources).orElse(List.of());
    List<String> coarse =
        IntStream.range(0, width)
            .filter(i -> isCoarse(-bounds[3 * i], bounds[3 * i + 1], bounds[3 * i + 2] > 0))
            .mapToObj(i -> i < sources.size() ? sources.get(i) : "value " + (i + 1))
            .distinct()
            .toList();
    if (!coarse.isEmpty()) {
      job.warn(
          "Rows are compared as 32-bit floats, which keep about 7 digits, and %s may have more. Rows that differ only in the rest count as equal. Compare such a column exactly with --same, or take a constant off it.",
          Wording.quoted(coarse));
    }
  }

  private static boolean isCoarse(float least, float most, boolean fractions) {
    float size = Math.max(Math.abs(least), Math.abs(most));
    return least <= most
        && (size >= WHOLE_LIMIT
            || (fractions
                && (size >= CENT_LIMIT
                    || (least < most && most - least < MIN_STEPS * Math.ulp(size)))));
  }

  /** For each feature its negated least value, its greatest, and 1 if any is no whole number. */
  private static float[] bounds(RowBlock piece, int width) {
    float[] bounds = new float[3 * width];
    Arrays.fill(bounds, Float.NEGATIVE_INFINITY);
    SparseMatrix row = new SparseMatrix();
    for (int i = 0; i < piece.count(); i++) {
      row.clear();
      piece.rows().addTo(i, row);
      row.endRow();
      for (int at = 0; at < row.start(1) && row.column(at) < width; at++) {
        int place = 3 * row.column(at);
        float value = row.value(at);
        bounds[place] = Math.max(bounds[place], -value);
        bounds[place + 1] = Math.max(bounds[place + 1], value);
        bounds[place + 2] = value == (int) value ? bounds[place + 2] : 1;
      }
    }
    return bounds;
  }
}
