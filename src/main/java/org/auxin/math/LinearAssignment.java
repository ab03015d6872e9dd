package org.auxin.math;

import java.util.Arrays;

/** The linear assignment problem, by the Hungarian method with shortest augmenting paths. */
public final class LinearAssignment {
  private final Matrix scores;
  private final int size;
  private final double[] rowPotential;
  private final double[] columnPotential;

  /** Each column's row, or -1. One more column, numbered {@code size}, is where paths start. */
  private final int[] rowOf;

  private LinearAssignment(Matrix scores) {
    this.scores = scores;
    size = scores.rows;
    rowPotential = new double[size];
    columnPotential = new double[size + 1];
    rowOf = new int[size + 1];
    Arrays.fill(rowOf, -1);
  }

  /** A column for each row, all different, with the largest sum of scores. */
  public static int[] best(Matrix scores) {
    LinearAssignment assignment = new LinearAssignment(scores);
    for (int row = 0; row < scores.rows; row++) {
      assignment.place(row);
    }
    int[] columnOf = new int[scores.rows];
    for (int column = 0; column < columnOf.length; column++) {
      columnOf[assignment.rowOf[column]] = column;
    }
    return columnOf;
  }

  /** Finds the cheapest path from a new row to a free column, and shifts the rows along it. */
  private void place(int newRow) {
    double[] slack = new double[size + 1];
    int[] before = new int[size + 1];
    boolean[] reached = new boolean[size + 1];
    Arrays.fill(slack, Double.POSITIVE_INFINITY);
    rowOf[size] = newRow;
    int column = size;
    while (rowOf[column] >= 0) {
      reached[column] = true;
      int row = rowOf[column];
      int nearest = -1;
      for (int j = 0; j < size; j++) {
        if (!reached[j]) {
          double reduced = cost(row, j) - rowPotential[row] - columnPotential[j];
          if (reduced < slack[j]) {
            slack[j] = reduced;
            before[j] = column;
          }
          nearest = nearest < 0 || slack[j] < slack[nearest] ? j : nearest;
        }
      }
      double distance = slack[nearest];
      for (int j = 0; j <= size; j++) {
        if (reached[j]) {
          rowPotential[rowOf[j]] += distance;
          columnPotential[j] -= distance;
        } else {
          slack[j] -= distance;
        }
      }
      column = nearest;
    }
    for (; column != size; column = before[column]) {
      rowOf[column] = rowOf[before[column]];
    }
  }

  /** A diverged network has scores that are no numbers; the trainer reports it after the merge. */
  private double cost(int row, int column) {
    float score = scores.get(row, column);
    return Float.isFinite(score) ? -score : 0;
  }
}
