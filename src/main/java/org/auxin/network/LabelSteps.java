package org.auxin.network;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * Finds where the label jumps between neighbouring values of a feature, as it does at a legal
 * threshold or a list price. Quantile bins would blur such a step, and a network would begin to fit
 * noise before it had learnt it.
 *
 * <p>The rows are counted in the bins of a fine encoding. There is a step where the mean labels of
 * two neighbouring bins are several standard errors apart. A class counts as its one-hot vector.
 *
 * @param outputs the number of classes, or 1 for a regression
 */
record LabelSteps(PiecewiseEncoding fine, int outputs) implements Serializable {
  /** The square of the distance, in standard errors, that makes a step. */
  private static final double THRESHOLD = 12;

  /** The counts of more classes would be too large, and too thin to show a step. */
  private static final int MAX_CLASSES = 16;

  /** For each feature, its strongest steps, each as the number of the fine bin that crosses it. */
  List<int[]> find(Runner<Shard> runner, int most) {
    if (outputs > MAX_CLASSES) {
      return Collections.nCopies(fine.features(), new int[0]);
    }
    double[] cells =
        Collectives.sum(runner, (place, shard, state) -> count(shard.training())).doubles("cells");
    double[] all = new double[stride()];
    for (int i = 0; i < (fine.bins()[0] + 1) * stride(); i++) {
      all[i % stride()] += cells[i];
    }
    double variance = variance(all);
    List<int[]> steps = new ArrayList<>();
    int first = 0;
    for (int bins : fine.bins()) {
      double[] strength = new double[bins];
      for (int bin = 0; bin < bins && bins > 1; bin++) {
        strength[bin] = strength(cells, (first + bin) * stride(), variance);
      }
      steps.add(
          IntStream.range(0, bins)
              .filter(bin -> strength[bin] > THRESHOLD)
              .boxed()
              .sorted(Comparator.comparingDouble(bin -> -strength[bin]))
              .limit(most)
              .mapToInt(Integer::intValue)
              .toArray());
      first += bins + 1;
    }
    return steps;
  }

  /** A cell holds its rows, the sum of their squared labels, and the sum of their labels. */
  private int stride() {
    return outputs + 2;
  }

  /** Each edge has a cell, of the values up to it that lie above the edge before. */
  private Bundle count(RowBlock block) {
    float[] edges = fine.edges();
    double[] cells = new double[edges.length * stride()];
    float[] values = new float[fine.features()];
    for (int row = 0; row < block.count(); row++) {
      block.rows().copyRow(row, values, 0);
      double label = outputs == 1 ? block.label(row) : 1;
      int slot = outputs == 1 ? 2 : 2 + (int) block.label(row);
      for (int feature = 0, first = 0; feature < values.length; feature++) {
        int last = first + fine.bins()[feature];
        int found = Arrays.binarySearch(edges, first, last, values[feature] + 0f);
        int at = (found < 0 ? -found - 1 : found) * stride();
        cells[at]++;
        cells[at + 1] += label * label;
        cells[at + slot] += label;
        first = last + 1;
      }
    }
    return new Bundle().put("cells", cells);
  }

  /** The variance is that of all labels or of the two cells', whichever is greater. */
  private double strength(double[] cells, int at, double variance) {
    int next = at + stride();
    double[] both = new double[stride()];
    Arrays.setAll(both, i -> cells[at + i] + cells[next + i]);
    double distance = 0;
    for (int i = 2; i < stride(); i++) {
      distance += Math.pow(cells[at + i] / cells[at] - cells[next + i] / cells[next], 2);
    }
    return distance / (1 / cells[at] + 1 / cells[next]) / Math.max(variance, variance(both));
  }

  private static double variance(double[] cell) {
    double variance = cell[1] / cell[0];
    for (int i = 2; i < cell.length; i++) {
      variance -= Math.pow(cell[i] / cell[0], 2);
    }
    return variance;
  }
}
