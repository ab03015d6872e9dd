package org.auxin.hashing;

import java.io.Serializable;
import org.auxin.math.Matrix;

/** The encoder h(x): bit l is set where {@code weights[l] . features(x) + biases[l] >= 0}. */
public record HashFunction(Matrix weights, float[] biases) implements Serializable {
  /** Margins this small, as a share of the row's mean margin, may owe their sign to rounding. */
  private static final float DOUBTFUL = 1e-4f;

  public int bits() {
    return weights.rows;
  }

  /** The map from features to a margin for each bit. */
  public AffineMap margins() {
    return new AffineMap(weights, biases);
  }

  /**
   * Works out doubtful margins again in double precision, so that a vector's code depends neither
   * on the BLAS nor on the vectors that share its batch.
   */
  void settle(Matrix features, Matrix out) {
    for (int row = 0; row < out.rows; row++) {
      int start = out.start(row);
      float total = 0;
      for (int bit = 0; bit < out.columns; bit++) {
        total += Math.abs(out.data[start + bit]);
      }
      float doubt = DOUBTFUL * total / (float) out.columns;
      for (int bit = 0; bit < out.columns; bit++) {
        if (Math.abs(out.data[start + bit]) < doubt) {
          out.data[start + bit] = (float) exactMargin(features, row, bit);
        }
      }
    }
  }

  private double exactMargin(Matrix features, int row, int bit) {
    double margin = biases[bit];
    for (int i = 0; i < features.columns; i++) {
      margin += (double) features.get(row, i) * weights.get(bit, i);
    }
    return margin;
  }
}
