package org.auxin.graph;

import org.auxin.graph.data.Community;
import org.auxin.math.Matrix;
import org.auxin.math.Softmax;
import org.auxin.rounds.Bundle;

/** The cross-entropy R of the output layer, summed over nodes. */
final class CrossEntropy {
  private static final int MAX_STEPS = 200;
  private static final double TOLERANCE = 1e-5;

  private CrossEntropy() {}

  /** The risk of the training nodes, which are a community's first rows. */
  static double of(Matrix logits, Community community) {
    double sum = 0;
    for (int row = community.within(0) - 1; row >= 0; row--) {
      sum += loss(Softmax.of(logits, row), community.labels()[row]);
    }
    return sum;
  }

  /** The risk's gradient, with a row for each training node. */
  static Matrix gradient(Matrix logits, Community community) {
    Matrix gradient = new Matrix(community.within(0), logits.columns);
    for (int row = 0; row < gradient.rows; row++) {
      double[] errors = Softmax.of(logits, row);
      errors[community.labels()[row]] -= 1;
      gradient.slice(row, 1).copyFrom(Matrix.of(errors, 1, errors.length));
    }
    return gradient;
  }

  /** Count, right answers and summed loss of the training nodes and of the validation nodes. */
  static Bundle scores(Matrix logits, Community community) {
    double[] train = new double[3];
    double[] validation = new double[3];
    for (int row = 0; row < logits.rows; row++) {
      int label = community.labels()[row];
      if (label >= 0) {
        double[] probabilities = Softmax.of(logits, row);
        double[] sums = community.distances()[row] == 0 ? train : validation;
        sums[0]++;
        sums[1] += Softmax.argmax(probabilities) == label ? 1 : 0;
        sums[2] += loss(probabilities, label);
      }
    }
    return new Bundle().put("train", train).put("validation", validation);
  }

  /**
   * The Z that minimises {@code R(Z) + rho/2 |Z - centres|^2} (Li et al., equation 7), by FISTA on
   * each training row. Other rows have no risk and stay at their centres.
   */
  static Matrix nearest(Matrix centres, double rho, Community community) {
    Matrix out = centres.copy();
    int classes = centres.columns;
    double[] now = new double[classes];
    double[] ahead = new double[classes];
    double[] slope = new double[classes];
    double curvature = 0.5 + rho;
    double root = Math.sqrt(rho / curvature);
    double momentum = (1 - root) / (1 + root);
    for (int row = community.within(0) - 1; row >= 0; row--) {
      for (int i = 0; i < classes; i++) {
        now[i] = centres.get(row, i);
        ahead[i] = now[i];
      }
      double largest = 1;
      for (int step = 0; step < MAX_STEPS && largest > TOLERANCE; step++) {
        Softmax.into(ahead, slope);
        slope[community.labels()[row]] -= 1;
        largest = 0;
        for (int i = 0; i < classes; i++) {
          double gradient = slope[i] + rho * (ahead[i] - centres.get(row, i));
          double next = ahead[i] - gradient / curvature;
          ahead[i] = next + momentum * (next - now[i]);
          now[i] = next;
          largest = Math.max(largest, Math.abs(gradient));
        }
      }
      for (int i = 0; i < classes; i++) {
        out.set(row, i, (float) now[i]);
      }
    }
    return out;
  }

  private static double loss(double[] probabilities, int label) {
    return -Math.log(Math.max(probabilities[label], Double.MIN_NORMAL));
  }
}
