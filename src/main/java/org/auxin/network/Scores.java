package org.auxin.network;

import java.util.Arrays;
import java.util.List;
import org.auxin.layer.Loss;
import org.auxin.layer.QuantileLoss;
import org.auxin.math.Matrix;
import org.auxin.math.ScoreHistogram;
import org.auxin.math.Softmax;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;

/**
 * Sums over rows by which a network is judged. Those of partitions add up, and each row counts by
 * its weight.
 */
public final class Scores {
  private static final int RANK_BINS = 1024;

  private Scores() {}

  /** The sums of no rows. */
  public static Bundle none() {
    Bundle sums = new Bundle().putCount("rows", 0);
    List.of("loss", "correct", "squares", "absolute", "weight")
        .forEach(name -> sums.putNumber(name, 0));
    return sums;
  }

  /**
   * Adds a batch's scores to some sums, which may be empty at first. Several labels count by their
   * mean.
   */
  public static void add(Loss loss, Batch batch, Matrix outputs, Bundle sums) {
    Collectives.add(sums, none().putCount("rows", outputs.rows));
    double[] losses = sums.doubles("loss");
    double[] correct = sums.doubles("correct");
    double[] squares = sums.doubles("squares");
    double[] absolute = sums.doubles("absolute");
    double[] weights = sums.doubles("weight");
    int[] classes = loss.classes(outputs.columns);
    int each = batch.targets().length / Math.max(1, outputs.rows);
    int first = loss instanceof QuantileLoss quantiles ? quantiles.median() : 0;
    double[] predicted = new double[outputs.columns];
    Matrix unused = new Matrix(outputs.rows, outputs.columns);
    for (int row = 0; row < outputs.rows; row++) {
      float weight = batch.weight(row);
      weights[0] += weight;
      losses[0] += weight * loss.of(outputs, row, batch.targets(), unused);
      for (int j = 0; j < predicted.length; j++) {
        predicted[j] = outputs.get(row, j);
      }
      loss.link(predicted);
      for (int j = 0, at = 0; j < classes.length; at += classes[j++]) {
        boolean right =
            Softmax.argmax(predicted, at, classes[j]) == (int) batch.targets()[row * each + j];
        correct[0] += right ? (double) weight / each : 0;
      }
      for (int j = 0; classes.length == 0 && j < each; j++) {
        double miss = predicted[first + j] - batch.targets()[row * each + j];
        squares[0] += weight * miss * miss / each;
        absolute[0] += weight * Math.abs(miss) / each;
      }
    }
  }

  /** Adds what {@link #auc} needs: a histogram for each class, or for the second of two. */
  public static void addRanks(Loss loss, Batch batch, Matrix outputs, Bundle sums) {
    int[] classes = loss.classes(outputs.columns);
    for (int row = 0; row < outputs.rows; row++) {
      double[] scores = outputs.slice(row, 1).toDoubles();
      for (int j = 0, at = 0; j < classes.length; at += classes[j++]) {
        double[] shares = Softmax.of(Arrays.copyOfRange(scores, at, at + classes[j]));
        for (int of = classes[j] == 2 ? 1 : 0; of < classes[j]; of++) {
          String name = "ranks/" + (at + of);
          if (!sums.has(name)) {
            sums.put(name, ScoreHistogram.withBins(RANK_BINS).cells());
          }
          new ScoreHistogram(sums.doubles(name))
              .add(shares, of, of == (int) batch.targets()[row * classes.length + j]);
        }
      }
    }
  }

  /**
   * The mean area under the ROC curves, each row counted once; a half if no class can be ranked.
   */
  public static double auc(Bundle sums) {
    Bundle ranks = sums.part("ranks");
    return ranks.tensors().keySet().stream()
        .map(name -> new ScoreHistogram(ranks.doubles(name)))
        .filter(ScoreHistogram::hasBothKinds)
        .mapToDouble(ScoreHistogram::auc)
        .average()
        .orElse(0.5);
  }

  /** The mean over the rows of one of the sums. */
  public static double mean(Bundle sums, String name) {
    return sums.number(name) / sums.number("weight");
  }
}
