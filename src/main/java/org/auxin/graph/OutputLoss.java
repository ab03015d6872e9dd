package org.auxin.graph;

import java.util.stream.IntStream;
import org.auxin.graph.data.Community;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.ScoreHistogram;
import org.auxin.math.Softmax;
import org.auxin.rounds.Bundle;

/**
 * The risk R of the output layer, summed over nodes: the cross-entropy, times the weight of the
 * node's class, or in a regression half the squared error.
 */
final class OutputLoss {
  private static final int MAX_STEPS = 100;

  /** Newton's method squares its error, so after a step this short the next would not matter. */
  private static final double LAST_STEP = 0.02;

  /** A class this far below the likeliest has no probability that a float would notice. */
  private static final double NEGLIGIBLE = -16;

  private static final int AUC_BINS = 2048;

  private OutputLoss() {}

  /** The risk of the training nodes, which are a community's first rows. */
  static double of(Matrix outputs, Community community) {
    Community.Targets targets = community.targets();
    double[] buffer = new double[outputs.columns];
    double sum = 0;
    for (int row = community.within(0) - 1; row >= 0; row--) {
      sum += targets.weight(row) * loss(outputs, row, targets, buffer);
    }
    return sum;
  }

  /** The training nodes' rows, each times a power of its weight; the same matrix if all are 1. */
  static Matrix weighted(Matrix rows, double power, Community community) {
    float[] weights = community.targets().classWeights();
    if (IntStream.range(0, weights.length).allMatch(label -> weights[label] == 1)) {
      return rows;
    }
    Matrix out = new Matrix(rows.rows, rows.columns);
    for (int row = 0; row < rows.rows; row++) {
      Blas.addRow((float) Math.pow(community.targets().weight(row), power), rows, row, out, row);
    }
    return out;
  }

  /** The risk's gradient, with a row for each training node. */
  static Matrix gradient(Matrix outputs, Community community) {
    Community.Targets targets = community.targets();
    Matrix gradient = new Matrix(community.within(0), outputs.columns);
    double[] shares = new double[outputs.columns];
    for (int row = 0; row < gradient.rows; row++) {
      if (targets.areNumbers()) {
        gradient.set(row, 0, outputs.get(row, 0) - targets.values()[row]);
        continue;
      }
      loss(outputs, row, targets, shares);
      shares[targets.labels()[row]] -= 1;
      for (int i = 0; i < shares.length; i++) {
        gradient.set(row, i, (float) (targets.weight(row) * shares[i]));
      }
    }
    return gradient;
  }

  /**
   * For the training nodes and for the validation nodes: their weight, that of the right answers,
   * and their summed loss. With two classes, {@code ranks} holds the validation nodes' histogram.
   */
  static Bundle scores(Matrix outputs, Community community) {
    Community.Targets targets = community.targets();
    double[] train = new double[3];
    double[] validation = new double[3];
    double[] shares = new double[outputs.columns];
    ScoreHistogram ranks = ScoreHistogram.withBins(outputs.columns == 2 ? AUC_BINS : 0);
    for (int row = 0; row < outputs.rows; row++) {
      int label = targets.labels()[row];
      if (label >= 0) {
        double[] sums = community.distances()[row] == 0 ? train : validation;
        double weight = targets.weight(row);
        sums[0] += weight;
        sums[2] += weight * loss(outputs, row, targets, shares);
        sums[1] += !targets.areNumbers() && Softmax.argmax(outputs, row) == label ? weight : 0;
        if (outputs.columns == 2 && community.distances()[row] > 0) {
          Softmax.into(new double[] {outputs.get(row, 0), outputs.get(row, 1)}, shares);
          ranks.add(shares, 1, label == 1);
        }
      }
    }
    return new Bundle()
        .put("train", train)
        .put("validation", validation)
        .put("ranks", ranks.cells());
  }

  /**
   * The Z that minimises {@code R(Z) + rho/2 |Z - centres|^2} (Li et al., equation 7). Rows that do
   * not train have no risk and stay at their centres.
   *
   * @param guess where the search for each row begins
   * @param weightedPenalty whether each row's penalty is rho times its weight, which then cancels
   */
  static Matrix nearest(
      Matrix centres, Matrix guess, double rho, boolean weightedPenalty, Community community) {
    Community.Targets targets = community.targets();
    Matrix out = centres.copy();
    double[] z = new double[centres.columns];
    double[] shares = new double[z.length];
    double[] step = new double[z.length];
    for (int row = community.within(0) - 1; row >= 0; row--) {
      if (targets.areNumbers()) {
        out.set(row, 0, (float) ((targets.values()[row] + rho * out.get(row, 0)) / (1 + rho)));
        continue;
      }
      for (int i = 0; i < z.length; i++) {
        z[i] = guess.get(row, i);
      }
      double penalty = weightedPenalty ? rho : rho / targets.weight(row);
      double length = Double.MAX_VALUE;
      for (int steps = 0; steps < MAX_STEPS && length > LAST_STEP; steps++) {
        softmax(z, shares);
        for (int i = 0; i < z.length; i++) {
          step[i] = shares[i] + penalty * (z[i] - centres.get(row, i));
        }
        step[targets.labels()[row]] -= 1;
        length = newtonStep(z, shares, step, penalty);
      }
      for (int i = 0; i < z.length; i++) {
        out.set(row, i, (float) z[i]);
      }
    }
    return out;
  }

  /**
   * The Hessian is {@code diag(p + penalty) - p p'}, which Sherman and Morrison's formula inverts.
   * The curvature can change by the exponential of a step's spread, so a long step is cut to the
   * logarithm of that, which always descends. Overwrites the gradient, and returns the spread.
   */
  private static double newtonStep(double[] z, double[] shares, double[] gradient, double penalty) {
    double along = 0;
    double rest = 0;
    for (int i = 0; i < z.length; i++) {
      double inverse = 1 / (shares[i] + penalty);
      gradient[i] *= inverse;
      along += shares[i] * gradient[i];
      shares[i] *= inverse;
      rest += penalty * shares[i];
    }
    double most = Double.NEGATIVE_INFINITY;
    double least = Double.POSITIVE_INFINITY;
    double factor = along / rest;
    for (int i = 0; i < z.length; i++) {
      gradient[i] += shares[i] * factor;
      most = gradient[i] > most ? gradient[i] : most;
      least = gradient[i] < least ? gradient[i] : least;
    }
    double spread = most - least;
    double scale = spread < 1 ? 1 : (1 + Math.log(spread)) / spread;
    for (int i = 0; i < z.length; i++) {
      z[i] -= scale * gradient[i];
    }
    return spread;
  }

  /** A row's loss without its weight. For classes, it leaves the probabilities in the buffer. */
  private static double loss(Matrix outputs, int row, Community.Targets targets, double[] buffer) {
    if (targets.areNumbers()) {
      double miss = outputs.get(row, 0) - targets.values()[row];
      return miss * miss / 2;
    }
    for (int i = 0; i < buffer.length; i++) {
      buffer[i] = outputs.get(row, i);
    }
    return softmax(buffer, buffer) - outputs.get(row, targets.labels()[row]);
  }

  /** Writes the probabilities, and returns the logarithm of the sum of the exponentials. */
  private static double softmax(double[] scores, double[] out) {
    double top = scores[0];
    for (double score : scores) {
      top = score > top ? score : top;
    }
    double sum = 0;
    for (int i = 0; i < out.length; i++) {
      double gap = scores[i] - top;
      out[i] = gap < NEGLIGIBLE ? 0 : Math.exp(gap);
      sum += out[i];
    }
    double inverse = 1 / sum;
    for (int i = 0; i < out.length; i++) {
      out[i] *= inverse;
    }
    return top + Math.log(sum);
  }
}
