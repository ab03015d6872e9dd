package org.auxin.layer;

import java.io.Serializable;
import org.auxin.math.Matrix;

/** What a network's outputs mean, and how far a row's outputs are from its targets. */
public interface Loss extends Serializable {
  /**
   * Returns a row's loss, and writes its derivative by the outputs to that row of errors.
   *
   * @param targets those of all rows, one row after another
   */
  double of(Matrix outputs, int row, double[] targets, Matrix errors);

  /** Fills in every row's loss and error. */
  default void ofRows(Matrix outputs, double[] targets, float[] losses, Matrix errors) {
    for (int row = 0; row < outputs.rows; row++) {
      losses[row] = (float) of(outputs, row, targets, errors);
    }
  }

  /**
   * For each label, the number of its classes, whose scores follow one another in the outputs. It
   * is empty if the outputs are numbers.
   */
  default int[] classes(int outputs) {
    return new int[0];
  }

  /** Whether it is half the squared distance from some vector, whose curvature is the identity. */
  default boolean isSquared() {
    return false;
  }

  /** Whether the outputs are the logarithms of the predictions. */
  default boolean isLogarithmic() {
    return false;
  }

  /** Turns a row's outputs, in place, into predictions on the scale of the targets. */
  default void link(double[] outputs) {}
}
