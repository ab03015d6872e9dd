package org.auxin.layer;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.auxin.math.Matrix;

/**
 * The pinball loss of one target, summed over an output for each level. Predictions are sorted, so
 * they never cross; sorting cannot raise this loss (Chernozhukov et al., 2010).
 *
 * @param levels ascending, and between 0 and 1
 */
public record QuantileLoss(List<Double> levels) implements Loss {
  private static final double MEDIAN = 0.5;

  /** The loss of these levels and of the median, which is the model's plain prediction. */
  public static QuantileLoss withMedian(List<Double> levels) {
    return new QuantileLoss(
        Stream.concat(levels.stream(), Stream.of(MEDIAN)).distinct().sorted().toList());
  }

  /** The place of the median among the outputs. */
  public int median() {
    return levels.indexOf(MEDIAN);
  }

  @Override
  public double of(Matrix outputs, int row, double[] targets, Matrix errors) {
    double sum = 0;
    for (int j = 0; j < outputs.columns; j++) {
      double miss = outputs.get(row, j) - targets[row];
      double slope = (miss > 0 ? 1 : 0) - levels.get(j);
      errors.set(row, j, (float) slope);
      sum += slope * miss;
    }
    return sum;
  }

  @Override
  public void link(double[] outputs) {
    Arrays.sort(outputs);
  }
}
