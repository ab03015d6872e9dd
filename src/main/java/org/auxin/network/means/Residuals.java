package org.auxin.network.means;

import java.util.Arrays;
import org.auxin.math.LongIndex;

/**
 * The labels of a sample, less what has been explained of them. Each target is standardised at the
 * start. A partition of the rows explains a row by the mean of the other rows in its part, so one
 * that says nothing of the label gains nothing, however many parts it has.
 */
final class Residuals {
  /** A part's mean is shrunk as if it had this many more rows, whose residuals are 0. */
  private static final double SHRINKAGE = 2;

  private final double[][] values;

  /**
   * A partition of the rows.
   *
   * @param parts each row's part, from 0 to {@code count - 1}
   */
  record Partition(int[] parts, int count) {
    static Partition of(long[] keys) {
      LongIndex numbers = new LongIndex(0);
      int[] parts = Arrays.stream(keys).mapToInt(numbers::add).toArray();
      return new Partition(parts, numbers.size());
    }
  }

  /** Takes the rows of {@link MeanLabels#counted}. */
  Residuals(double[] counted, int targets) {
    values = new double[targets][counted.length / (targets + 1)];
    for (int target = 0; target < targets; target++) {
      double[] own = values[target];
      int at = target + 1;
      Arrays.setAll(own, row -> counted[row * (targets + 1) + at]);
      double mean = Arrays.stream(own).average().orElse(0);
      double deviation =
          Math.sqrt(
              Arrays.stream(own).map(value -> (value - mean) * (value - mean)).average().orElse(0));
      Arrays.setAll(own, row -> deviation > 0 ? (own[row] - mean) / deviation : 0);
    }
  }

  private Residuals(double[][] values) {
    this.values = values;
  }

  Residuals copy() {
    return new Residuals(Arrays.stream(values).map(double[]::clone).toArray(double[][]::new));
  }

  /** The share of the labels' variance that is left. */
  double left() {
    return Arrays.stream(values)
        .flatMapToDouble(Arrays::stream)
        .map(value -> value * value)
        .average()
        .orElse(0);
  }

  /** The share of the labels' variance that a partition would explain. */
  double gain(Partition partition) {
    return explain(partition, this, false);
  }

  /**
   * The same for a partition that refines some which have been removed. Their removal left the
   * residuals of rows in one part opposed to each other, which would hide any gain. So a row is
   * explained by how far the earlier residuals of the others lie from what has been removed of its
   * own.
   */
  double gainSince(Residuals earlier, Partition partition) {
    return explain(partition, earlier, false);
  }

  /** Takes that away. */
  void remove(Partition partition) {
    removeSince(this, partition);
  }

  void removeSince(Residuals earlier, Partition partition) {
    explain(partition, earlier, true);
  }

  private double explain(Partition partition, Residuals earlier, boolean removes) {
    int[] parts = partition.parts;
    int[] counts = new int[partition.count];
    for (int part : parts) {
      counts[part]++;
    }
    double gain = 0;
    double[] others = new double[parts.length];
    for (int target = 0; target < values.length; target++) {
      double[] own = values[target];
      double[] before = earlier.values[target];
      double[] sums = new double[partition.count];
      for (int row = 0; row < parts.length; row++) {
        sums[parts[row]] += before[row];
      }
      double product = 0;
      double square = Double.MIN_NORMAL;
      for (int row = 0; row < parts.length; row++) {
        int count = counts[parts[row]] - 1;
        others[row] =
            (sums[parts[row]] - before[row] - count * (before[row] - own[row]))
                / (count + SHRINKAGE);
        product += others[row] * own[row];
        square += others[row] * others[row];
      }
      double slope = Math.max(0, product / square);
      gain += slope * product;
      for (int row = 0; removes && row < parts.length; row++) {
        own[row] -= Math.min(1, slope) * others[row];
      }
    }
    return gain / parts.length / values.length;
  }
}
