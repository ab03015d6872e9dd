package org.auxin.job.network;

import java.io.Serializable;
import java.util.Arrays;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.error.UserException;
import org.auxin.rounds.RowBlock;

/**
 * The factors that turn the user's weights into those of the loss. These have a mean of 1 over the
 * training rows, so that the learning rate means the same whatever the weights' unit.
 *
 * @param factors one for each class, or one for all rows
 */
record RowWeights(double[] factors) implements Serializable {
  /**
   * Measures the training rows.
   *
   * @param groups the number of classes to give equal total weight, or 1
   */
  static RowWeights of(JavaRDD<RowBlock> pieces, int groups) {
    double[] sums =
        pieces.treeAggregate(new double[groups + 1], RowWeights::add, RowWeights::merge);
    double rows = sums[groups];
    if (rows == 0) {
      throw new UserException("No row has a weight above 0. Check the column of --weight.");
    }
    if (!Double.isFinite(Arrays.stream(sums).sum())) {
      throw new UserException("The weights are too large to add up. Scale down those of --weight.");
    }
    long present = Arrays.stream(sums, 0, groups).filter(sum -> sum > 0).count();
    // Rounding drops the last bits, in which sums differ with the order of their terms.
    return new RowWeights(
        Arrays.stream(sums, 0, groups)
            .map(sum -> sum > 0 ? rows / (double) present / sum : 0)
            .map(
                factor ->
                    Double.longBitsToDouble(
                        (Double.doubleToLongBits(factor) + (1L << 28)) >> 29 << 29))
            .toArray());
  }

  RowBlock apply(RowBlock piece) {
    double[] weights = new double[piece.count()];
    Arrays.setAll(weights, row -> piece.weight(row) * factors[group(piece, row, factors.length)]);
    return new RowBlock(piece.ids(), piece.rows(), piece.labels(), weights);
  }

  private static int group(RowBlock piece, int row, int groups) {
    return groups == 1 ? 0 : (int) piece.labels()[row];
  }

  /** The sums are the weight of each group, and then the number of rows. */
  private static double[] add(double[] sums, RowBlock piece) {
    for (int row = 0; row < piece.count(); row++) {
      sums[group(piece, row, sums.length - 1)] += piece.weight(row);
    }
    sums[sums.length - 1] += piece.count();
    return sums;
  }

  private static double[] merge(double[] sums, double[] more) {
    Arrays.setAll(sums, i -> sums[i] + more[i]);
    return sums;
  }
}
