package org.auxin.math;

/** The softmax of a row of scores, and the class that it makes most likely. */
public final class Softmax {
  /** A smaller share would change no weight, but its products would be denormal, and slow. */
  private static final float MIN_EXPONENT = -25;

  private Softmax() {}

  public static double[] of(double[] scores) {
    double[] probabilities = new double[scores.length];
    into(scores, probabilities);
    return probabilities;
  }

  public static double[] of(Matrix scores, int row) {
    double[] values = scores.slice(row, 1).toDoubles();
    into(values, values);
    return values;
  }

  /** Writes the probabilities to {@code out}, which may be {@code scores}. */
  public static void into(double[] scores, double[] out) {
    double largest = scores[argmax(scores)];
    double sum = 0;
    for (int i = 0; i < out.length; i++) {
      out[i] = Math.exp(scores[i] - largest);
      sum += out[i];
    }
    for (int i = 0; i < out.length; i++) {
      out[i] /= sum;
    }
  }

  /**
   * A row's cross-entropy, in floats and without allocating, for training loops. It writes the
   * derivative by the scores to that row of {@code errors}.
   */
  public static double crossEntropy(Matrix scores, int row, int label, Matrix errors) {
    float top = scores.get(row, argmax(scores, row));
    double sum = 0;
    for (int j = 0; j < scores.columns; j++) {
      float gap = scores.get(row, j) - top;
      float share = gap < MIN_EXPONENT ? 0 : (float) Math.exp(gap);
      errors.set(row, j, share);
      sum += share;
    }
    for (int j = 0; j < scores.columns; j++) {
      errors.set(row, j, (float) (errors.get(row, j) / sum - (j == label ? 1 : 0)));
    }
    return Math.log(sum) + (top - scores.get(row, label));
  }

  /** The index of the first of the largest values. */
  public static int argmax(double[] values) {
    int best = 0;
    for (int i = 1; i < values.length; i++) {
      best = values[i] > values[best] ? i : best;
    }
    return best;
  }

  /** The first column that holds a row's largest value. */
  public static int argmax(Matrix values, int row) {
    int best = 0;
    for (int j = 1; j < values.columns; j++) {
      best = values.get(row, j) > values.get(row, best) ? j : best;
    }
    return best;
  }
}
