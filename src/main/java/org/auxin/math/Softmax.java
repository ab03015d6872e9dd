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
    return crossEntropy(scores, row, 0, scores.columns, label, errors);
  }

  /** The same for the scores of so many classes from the column {@code first} on. */
  public static double crossEntropy(
      Matrix scores, int row, int first, int classes, int label, Matrix errors) {
    int end = first + classes;
    float top = scores.get(row, first);
    for (int j = first + 1; j < end; j++) {
      top = scores.get(row, j) > top ? scores.get(row, j) : top;
    }
    double sum = 0;
    for (int j = first; j < end; j++) {
      float gap = scores.get(row, j) - top;
      float share = gap < MIN_EXPONENT ? 0 : (float) Math.exp(gap);
      errors.set(row, j, share);
      sum += share;
    }
    for (int j = first; j < end; j++) {
      errors.set(row, j, (float) (errors.get(row, j) / sum - (j == first + label ? 1 : 0)));
    }
    return Math.log(sum) + (top - scores.get(row, first + label));
  }

  /** The index of the first of the largest values. */
  public static int argmax(double[] values) {
    return argmax(values, 0, values.length);
  }

  /** The same among so many values from {@code first} on, counted from there. */
  public static int argmax(double[] values, int first, int count) {
    int best = 0;
    for (int i = 1; i < count; i++) {
      best = values[first + i] > values[first + best] ? i : best;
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
