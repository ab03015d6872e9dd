package org.auxin.optim;

/** Loops that optimizers share, each short enough for Java 17 to vectorise. */
public final class MovingAverages {
  /**
   * Adding and subtracting this rounds away anything below about 1e-27. The averages of a dead unit
   * would otherwise decay into denormal floats, on which many processors are far slower.
   */
  private static final float FLUSH = 1e-20f;

  private MovingAverages() {}

  /** {@code average = keep * average + weight * values}. */
  public static void blend(float[] average, float keep, float[] values, float weight) {
    for (int i = 0; i < average.length; i++) {
      average[i] = (keep * average[i] + weight * values[i] + FLUSH) - FLUSH;
    }
  }

  /** {@code average = keep * average + weight * values^2}. */
  public static void blendSquares(float[] average, float keep, float[] values, float weight) {
    for (int i = 0; i < average.length; i++) {
      average[i] = (keep * average[i] + weight * values[i] * values[i] + FLUSH) - FLUSH;
    }
  }

  /** {@code out = scale * values / (sqrt(squares) + epsilon)}. */
  public static void normalise(
      float scale, float[] values, float[] squares, float epsilon, float[] out) {
    for (int i = 0; i < out.length; i++) {
      out[i] = scale * values[i] / ((float) Math.sqrt(squares[i]) + epsilon);
    }
  }

  /** {@code out = scale * values}; the arrays may be the same. */
  public static void scale(float scale, float[] values, float[] out) {
    for (int i = 0; i < out.length; i++) {
      out[i] = scale * values[i];
    }
  }
}
