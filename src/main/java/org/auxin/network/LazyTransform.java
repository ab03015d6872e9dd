package org.auxin.network;

/**
 * An optimizer that can step just the rows of a matrix that a batch touched. The other rows keep
 * their weights and moments, and are not decayed.
 */
public interface LazyTransform extends GradientTransform {
  /** The values that it keeps for each weight. */
  int moments();

  /** The update of one step, which counts from 0. */
  RowUpdate lazily(long step, double rateFactor, int units);

  /** Moves one row of a matrix. */
  @FunctionalInterface
  interface RowUpdate {
    /**
     * Takes the step.
     *
     * @param from where the row's mean gradient starts
     * @param moments for each row in turn, a run of {@code units} values for each moment
     */
    void apply(float[] gradient, int from, int row, float[] weights, float[] moments);
  }

  @Override
  default boolean takesSparseRows() {
    return true;
  }
}
