package org.auxin.covariance;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.auxin.math.Rows;

/** Rows with a known graph, and plain references for what is computed of them. */
public final class Samples {
  private Samples() {}

  /** Each column follows the one before it, except where a new chain of this length begins. */
  public static float[][] chains(int count, int width, int length, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    float[][] rows = new float[count][width];
    for (float[] row : rows) {
      for (int i = 0; i < width; i++) {
        double before = i % length == 0 ? 0 : row[i - 1] * (i % 3 == 0 ? -0.6 : 0.6);
        row[i] = (float) (before + random.nextGaussian());
      }
    }
    return rows;
  }

  /** By two passes. */
  public static double[][] correlations(float[][] rows) {
    int width = rows[0].length;
    double[][] units = new double[width][];
    for (int i = 0; i < width; i++) {
      int column = i;
      double[] values = Arrays.stream(rows).mapToDouble(row -> row[column]).toArray();
      double mean = Arrays.stream(values).average().orElseThrow();
      double length = Math.sqrt(Arrays.stream(values).map(v -> (v - mean) * (v - mean)).sum());
      units[i] = Arrays.stream(values).map(v -> (v - mean) / length).toArray();
    }
    double[][] result = new double[width][width];
    for (int i = 0; i < width; i++) {
      for (int j = 0; j < width; j++) {
        for (int row = 0; row < rows.length; row++) {
          result[i][j] += units[i][row] * units[j][row];
        }
      }
    }
    return result;
  }

  static RowMoments moments(float[][] rows) {
    Rows.Builder builder = new Rows.Builder(rows[0].length);
    Arrays.stream(rows).map(org.auxin.math.Row::of).forEach(builder::add);
    RowMoments moments = new RowMoments(rows[0].length);
    moments.add(builder.build(), IntStream.range(0, rows.length).toArray());
    return moments;
  }

  /** The objective, with the determinant by Gaussian elimination. */
  static double objective(Problem problem, double[][] precision) {
    double[][] rest = Arrays.stream(precision).map(double[]::clone).toArray(double[][]::new);
    double sum = 0;
    for (int i = 0; i < rest.length; i++) {
      sum -= Math.log(rest[i][i]);
      for (int j = 0; j < rest.length; j++) {
        sum +=
            problem.correlations()[i][j] * precision[i][j]
                + problem.penalty() * Math.abs(precision[i][j]);
        double factor = j > i ? rest[j][i] / rest[i][i] : 0;
        for (int k = 0; k < rest.length; k++) {
          rest[j][k] -= factor * rest[i][k];
        }
      }
    }
    return sum;
  }
}
