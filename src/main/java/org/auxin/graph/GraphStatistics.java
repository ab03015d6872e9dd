package org.auxin.graph;

import java.util.Arrays;
import org.auxin.error.UserException;
import org.auxin.graph.data.Community;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Runner;

/** The pass over the data before training: the size of the inputs, and how alike neighbours are. */
final class GraphStatistics {
  /** Classes beyond this many share columns, which only blurs the measure a little. */
  private static final int LABEL_COLUMNS = 16;

  private static final String LABELS = "labels";

  private final Bundle sums;

  private GraphStatistics(Bundle sums) {
    this.sums = sums;
  }

  /** Looks at the rows within {@code reach} of a training node, and at the labels if asked. */
  static GraphStatistics of(Runner<Community> runner, int reach, boolean sage, boolean labels) {
    return new GraphStatistics(
        HaloExchange.run(
            runner,
            labels ? 2 : 1,
            (hop, exchange, state) -> {
              Community data = exchange.community();
              if (labels && hop == 0) {
                exchange.spread(LABELS, labelRows(data), Community.FAR);
                return new Bundle();
              }
              int rows = data.within(reach);
              long entries = data.features().entries();
              return new Bundle()
                  .put("counts", new long[] {data.within(0), rows, data.size(), entries})
                  .put("squares", new FirstLayer(data, sage).squares(rows))
                  .put(LABELS, labels ? agreement(data, exchange.sum(LABELS)) : new double[0]);
            }));
  }

  /** A solver's statistics for a network of this kind, whose rows of X have this width. */
  GraphSolver.Statistics statistics(boolean sage, int width) {
    long[] counts = sums.longs("counts");
    double[] squares = Arrays.copyOf(sums.doubles("squares"), sage ? 2 * width + 1 : width);
    double square = Arrays.stream(squares, 0, sage ? 2 * width : width).sum();
    if (!(square > 0 && square < Float.MAX_VALUE)) {
      throw new UserException(
          "The features of the training nodes and their neighbours are all zero, or too large to"
              + " square. Check the features, and rescale them if need be.");
    }
    return new GraphSolver.Statistics(
        counts[0],
        square / (double) counts[1],
        squares,
        (double) counts[3] / (double) counts[2] / width);
  }

  /**
   * The agreement of neighbours' labels beyond chance: 1 if they are all equal, and 0 if edges say
   * nothing of labels. It is NaN if no two labelled nodes are neighbours.
   */
  double homophily() {
    double[] all = sums.doubles(LABELS);
    double mass = all[2];
    double chance = Arrays.stream(all, 3, all.length).map(sum -> sum * sum / (mass * mass)).sum();
    return mass < 1e-3 ? Double.NaN : (all[0] / mass - chance) / (all[1] / mass - chance);
  }

  /** Column 0 marks the labelled rows, and the others hold the label, one-hot if it is a class. */
  private static Matrix labelRows(Community data) {
    Community.Targets targets = data.targets();
    int columns = Math.max(1, Math.min(LABEL_COLUMNS, targets.classWeights().length));
    Matrix rows = new Matrix(data.size(), 1 + columns);
    for (int row = 0; row < rows.rows; row++) {
      int label = targets.labels()[row];
      if (label >= 0) {
        rows.set(row, 0, 1);
        rows.set(row, 1 + label % columns, targets.areNumbers() ? targets.values()[row] : 1);
      }
    }
    return rows;
  }

  /**
   * Sums over the edges between labelled nodes: the product of the two labels, the square of one,
   * and then that one's row of {@link #labelRows}.
   */
  private static double[] agreement(Community data, Matrix around) {
    Matrix own = labelRows(data);
    double[] sums = new double[2 + own.columns];
    for (int row = 0; row < own.rows; row++) {
      if (own.get(row, 0) > 0) {
        float self = data.selfWeight(row);
        double mass = around.get(row, 0) - self;
        sums[2] += mass;
        for (int i = 1; i < own.columns; i++) {
          double value = own.get(row, i);
          sums[0] += value * (around.get(row, i) - self * value);
          sums[1] += mass * value * value;
          sums[2 + i] += mass * value;
        }
      }
    }
    return sums;
  }
}
