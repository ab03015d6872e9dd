package org.auxin.search.ivf;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.search.Distances;
import org.auxin.search.Metric;
import org.auxin.search.VectorBlock;

/**
 * The greedy k-means++ start (Arthur and Vassilvitskii, 2007). Each centre is the best of a few
 * rows, which are drawn in proportion to their squared distances from the centres so far.
 */
final class SpreadSeeds {
  private SpreadSeeds() {}

  /** So many of some distinct vectors, whose order is random and draws the rest. */
  static Matrix of(VectorBlock rows, int count) {
    SplittableRandom random = RandomStreams.of(rows.firstId(0), "seeds");
    int trials = 2 + (int) Math.log(count);
    int[] chosen = new int[count];
    double[] nearest = new double[rows.count()];
    Arrays.setAll(nearest, row -> Distances.between(Metric.L2, rows, row, rows, 0));
    double[] sums = new double[nearest.length];
    double[][] tried = new double[trials][nearest.length];
    for (int centre = 1; centre < count; centre++) {
      for (int row = 0; row < sums.length; row++) {
        sums[row] = nearest[row] + (row == 0 ? 0 : sums[row - 1]);
      }
      int[] drawn = IntStream.range(0, trials).map(trial -> draw(sums, random)).toArray();
      double[] errors = new double[trials];
      for (int row = 0; row < nearest.length; row++) {
        for (int trial = 0; trial < trials; trial++) {
          tried[trial][row] =
              Math.min(nearest[row], Distances.between(Metric.L2, rows, row, rows, drawn[trial]));
          errors[trial] += tried[trial][row];
        }
      }
      int best =
          IntStream.range(0, trials)
              .reduce((one, other) -> errors[other] < errors[one] ? other : one)
              .orElseThrow();
      chosen[centre] = drawn[best];
      System.arraycopy(tried[best], 0, nearest, 0, nearest.length);
    }
    return rows.select(chosen).matrix();
  }

  /** The first place whose running sum exceeds a random share of the total. */
  private static int draw(double[] sums, SplittableRandom random) {
    double point = random.nextDouble() * sums[sums.length - 1];
    int place = 0;
    while (place < sums.length - 1 && sums[place] <= point) {
      place++;
    }
    return place;
  }
}
