package org.auxin.math;

import java.io.Serializable;
import java.util.stream.DoubleStream;

/**
 * The histogram of a classifier's probabilities of one class, among rows that are of the class and
 * rows that are not. Its memory is fixed, and histograms of parts of the rows add up.
 *
 * <p>Probabilities in one bin count as tied. The bins are even in {@code asinh(log-odds)}, so they
 * stay fine near 0 and near 1.
 *
 * @param cells for each bin in ascending order: the rows of the class, the other rows, and the sum
 *     of their probabilities
 */
public record ScoreHistogram(double[] cells) implements Serializable {
  private static final double MAX_LOG_ODDS = 100;
  private static final double REACH = asinh(MAX_LOG_ODDS);

  public static ScoreHistogram withBins(int bins) {
    return new ScoreHistogram(new double[3 * bins]);
  }

  /**
   * Counts a row in the histogram of the class {@code of}, given its probabilities of all classes.
   */
  public void add(double[] probabilities, int of, boolean positive) {
    double own = probabilities[of];
    double rest = 1 - own;
    if (own > 0.5) { // The difference would lose the digits that tell sure rows apart.
      rest = 0;
      for (int i = 0; i < probabilities.length; i++) {
        rest += i == of ? 0 : probabilities[i];
      }
    }
    double logOdds = Math.max(-MAX_LOG_ODDS, Math.min(MAX_LOG_ODDS, Math.log(own / rest)));
    int bins = cells.length / 3;
    int at = 3 * Math.min(bins - 1, (int) ((asinh(logOdds) / REACH + 1) / 2 * bins));
    cells[at + (positive ? 0 : 1)]++;
    cells[at + 2] += own;
  }

  /** Adds another histogram of as many bins, and returns this one. */
  public ScoreHistogram merge(ScoreHistogram other) {
    for (int i = 0; i < cells.length; i++) {
      cells[i] += other.cells[i];
    }
    return this;
  }

  /** Whether there are rows both of the class and not, without which nothing can be ranked. */
  public boolean hasBothKinds() {
    return total(0) > 0 && total(1) > 0;
  }

  /** The area under the ROC curve: the chance that a row of the class outranks another. */
  public double auc() {
    double area = 0;
    double above = 0;
    for (int at = cells.length - 3; at >= 0; at -= 3) {
      area += cells[at + 1] * (above + cells[at] / 2);
      above += cells[at];
    }
    return area / total(0) / total(1);
  }

  /** The mean, over the rows of the class, of the precision among all that score as high. */
  public double averagePrecision() {
    double sum = 0;
    double hits = 0;
    double rows = 0;
    for (int at = cells.length - 3; at >= 0; at -= 3) {
      hits += cells[at];
      rows += cells[at] + cells[at + 1];
      sum += cells[at] > 0 ? cells[at] * hits / rows : 0;
    }
    return sum / hits;
  }

  /** A curve as its coordinates. */
  public record Curve(double[] x, double[] y) {}

  /** The true against the false positive rate, at about so many points along the curve. */
  public Curve roc(int points) {
    DoubleStream.Builder x = DoubleStream.builder().add(0);
    DoubleStream.Builder y = DoubleStream.builder().add(0);
    double positives = total(0);
    double negatives = total(1);
    double hits = 0;
    double alarms = 0;
    double drawn = 0;
    for (int at = cells.length - 3; at >= 0; at -= 3) {
      hits += cells[at];
      alarms += cells[at + 1];
      double along = hits / positives + alarms / negatives;
      if (along >= drawn + 2.0 / points || (along == 2 && drawn < 2)) {
        x.add(alarms / negatives);
        y.add(hits / positives);
        drawn = along;
      }
    }
    return new Curve(x.build().toArray(), y.build().toArray());
  }

  /**
   * The precision and the recall if the rows from each threshold up count as of the class. A bin
   * goes by its mean probability, and a precision of no rows is NaN.
   */
  public Curve precisionAndRecall(double[] thresholds) {
    double[] precisions = new double[thresholds.length];
    double[] recalls = new double[thresholds.length];
    for (int i = 0; i < thresholds.length; i++) {
      double hits = 0;
      double rows = 0;
      for (int at = 0; at < cells.length; at += 3) {
        double own = cells[at] + cells[at + 1];
        if (cells[at + 2] >= thresholds[i] * own) {
          hits += cells[at];
          rows += own;
        }
      }
      precisions[i] = hits / rows;
      recalls[i] = hits / total(0);
    }
    return new Curve(precisions, recalls);
  }

  /** The share of rows that are of the class against their mean probability, in equal groups. */
  public Curve calibration(int groups) {
    DoubleStream.Builder x = DoubleStream.builder();
    DoubleStream.Builder y = DoubleStream.builder();
    double all = total(0) + total(1);
    double done = 0;
    double rows = 0;
    double hits = 0;
    double expected = 0;
    for (int at = 0; at < cells.length; at += 3) {
      rows += cells[at] + cells[at + 1];
      hits += cells[at];
      expected += cells[at + 2];
      double left = all - done - rows;
      if (rows > 0 && (left == 0 || (rows >= all / groups && left >= all / groups / 2))) {
        x.add(expected / rows);
        y.add(hits / rows);
        done += rows;
        rows = 0;
        hits = 0;
        expected = 0;
      }
    }
    return new Curve(x.build().toArray(), y.build().toArray());
  }

  private double total(int kind) {
    double sum = 0;
    for (int at = kind; at < cells.length; at += 3) {
      sum += cells[at];
    }
    return sum;
  }

  private static double asinh(double x) {
    return Math.copySign(Math.log(Math.abs(x) + Math.sqrt(x * x + 1)), x);
  }
}
