package org.auxin.layer;

import org.auxin.math.Matrix;
import org.auxin.math.Softmax;

/**
 * The losses of a single label, which every method takes. With several outputs the target is a
 * class number; with one output it is the value to predict.
 */
public enum PlainLoss implements Loss {
  /** Cross-entropy of the softmax of the outputs. */
  SOFTMAX {
    @Override
    public double of(Matrix outputs, int row, double target, Matrix errors) {
      return Softmax.crossEntropy(outputs, row, (int) target, errors);
    }
  },
  /** Half the squared distance to the target, or to the one-hot vector of its class. */
  SQUARED {
    @Override
    public double of(Matrix outputs, int row, double target, Matrix errors) {
      double sum = 0;
      for (int j = 0; j < outputs.columns; j++) {
        double wanted = outputs.columns == 1 ? target : j == (int) target ? 1 : 0;
        double miss = outputs.get(row, j) - wanted;
        errors.set(row, j, (float) miss);
        sum += miss * miss;
      }
      return sum / 2;
    }
  },
  /** The true class should score above 1 and the others, which share one unit weight, below -1. */
  HINGE {
    @Override
    public double of(Matrix outputs, int row, double target, Matrix errors) {
      double sum = 0;
      for (int j = 0; j < outputs.columns; j++) {
        float sign = j == (int) target ? -1 : 1;
        float weight = j == (int) target ? 1 : 1f / (outputs.columns - 1);
        float shortfall = Math.max(0, 1 + sign * outputs.get(row, j));
        errors.set(row, j, shortfall > 0 ? sign * weight : 0);
        sum += weight * shortfall;
      }
      return sum;
    }
  };

  /** Returns a row's loss and writes its derivative by the outputs to that row of errors. */
  public abstract double of(Matrix outputs, int row, double target, Matrix errors);

  @Override
  public double of(Matrix outputs, int row, double[] targets, Matrix errors) {
    return of(outputs, row, targets[row], errors);
  }

  @Override
  public int[] classes(int outputs) {
    return outputs > 1 ? new int[] {outputs} : new int[0];
  }

  @Override
  public boolean isSquared() {
    return this == SQUARED;
  }
}
