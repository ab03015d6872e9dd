package org.auxin.network.merge;

import java.util.Arrays;
import org.auxin.math.Matrix;

/** The mean and deviation of each unit. Every position of an image is one more observation. */
final class Moments {
  private final double[] sums;
  private final double[] squares;
  private long count;

  Moments(int units) {
    sums = new double[units];
    squares = new double[units];
  }

  void add(Matrix rows) {
    for (int at = rows.offset; at < rows.offset + rows.size(); at += sums.length) {
      for (int unit = 0; unit < sums.length; unit++) {
        double value = rows.data[at + unit];
        sums[unit] += value;
        squares[unit] += value * value;
      }
      count++;
    }
  }

  long count() {
    return count;
  }

  double[] means() {
    return Arrays.stream(sums).map(sum -> sum / count).toArray();
  }

  /** Zero for a unit that varies by little more than rounding. */
  double[] deviations() {
    double[] deviations = new double[sums.length];
    for (int unit = 0; unit < sums.length; unit++) {
      double scatter = squares[unit] - sums[unit] * sums[unit] / count;
      deviations[unit] = scatter > 1e-5 * squares[unit] ? Math.sqrt(scatter / count) : 0;
    }
    return deviations;
  }
}
