package org.auxin.rounds;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A closer look at a finished model, for its report. It is taken after the clock has stopped.
 *
 * @param validation whether the rows were kept out of training
 * @param rows how many were looked at
 * @param available how many of that kind there are
 * @param series named columns of numbers; docs/model-format.md lists them
 * @param columns the names that go with the series {@code importance}, if there is one
 */
public record Evaluation(
    boolean validation,
    long rows,
    long available,
    Map<String, double[]> series,
    List<String> columns) {
  public static final Evaluation NONE = new Evaluation(false, 0, 0, Map.of());

  /** About this many rows make a confusion matrix. */
  public static final int CLASSIFIED_ROWS = 10_000;

  /** About this many rows make a scatter plot. */
  public static final int PLOTTED_ROWS = 500;

  public Evaluation(boolean validation, long rows, long available, Map<String, double[]> series) {
    this(validation, rows, available, series, List.of());
  }

  /** The same with more series, and the columns that they speak of. */
  public Evaluation with(Map<String, double[]> more, List<String> names) {
    Map<String, double[]> all = new LinkedHashMap<>(series);
    all.putAll(more);
    return new Evaluation(validation, rows, available, all, names);
  }

  /**
   * A partition's true and predicted values. They go under a number that is its alone, so that a
   * sum over partitions gathers them.
   */
  public static Bundle pairs(int owner, double[] actual, double[] predicted) {
    return new Bundle().put("actual/" + owner, actual).put("predicted/" + owner, predicted);
  }

  /** The values themselves, from the summed {@link #pairs}. */
  public static Evaluation scatter(boolean validation, long available, Bundle pairs) {
    Map<String, double[]> series = new LinkedHashMap<>();
    series.put("actual", joined(pairs.part("actual")));
    series.put("predicted", joined(pairs.part("predicted")));
    return new Evaluation(validation, joined(pairs.part("actual")).length, available, series);
  }

  /** The cells of the confusion matrix that are not empty, from the summed {@link #pairs}. */
  public static Evaluation confusion(boolean validation, long available, Bundle pairs) {
    double[] actual = joined(pairs.part("actual"));
    double[] predicted = joined(pairs.part("predicted"));
    Map<Long, Integer> cells = new TreeMap<>();
    for (int i = 0; i < actual.length; i++) {
      cells.merge((long) actual[i] << 32 | (long) predicted[i], 1, Integer::sum);
    }
    Map<String, double[]> series = new LinkedHashMap<>();
    series.put("actual", cells.keySet().stream().mapToDouble(cell -> (int) (cell >> 32)).toArray());
    series.put("predicted", cells.keySet().stream().mapToDouble(Long::intValue).toArray());
    series.put("count", cells.values().stream().mapToDouble(count -> count).toArray());
    return new Evaluation(validation, actual.length, available, series);
  }

  private static double[] joined(Bundle parts) {
    return parts.tensors().keySet().stream()
        .flatMapToDouble(name -> Arrays.stream(parts.doubles(name)))
        .toArray();
  }
}
