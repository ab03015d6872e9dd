package org.auxin.hashing.train;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.auxin.math.Matrix;
import org.auxin.math.Rows;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.jspecify.annotations.Nullable;

/**
 * A ball around the rows that codes are trained on. Least squares gives a few huge rows all the
 * weight, so those outside are left out of training. They are encoded like any other.
 */
record OutlierFence(double[] centre, double squaredRadius) implements Serializable {
  /** A row is far if its squared distance is this many powers of two above that of most rows. */
  private static final int FAR_OCTAVES = 6;

  private static final double TYPICAL_SHARE = 0.9;

  /** Each pass removes the largest scale of outliers, which may have hidden a smaller one. */
  private static final int MAX_PASSES = 8;

  /** Squared distances between floats are within 2^-300 and 2^300. */
  private static final int OCTAVES = 600;

  /**
   * A fence if far rows hold more than half of all squared distance from the mean. Otherwise they
   * do little harm, and there is none.
   */
  static @Nullable OutlierFence find(Runner<Shard> runner, long rows) {
    OutlierFence fence = null;
    for (int pass = 0; pass < MAX_PASSES; pass++) {
      double[] mean = mean(runner, fence);
      Bundle histogram = histogram(runner, fence, mean);
      long[] counts = histogram.longs("counts");
      double[] squares = histogram.doubles("squares");
      int usual = 0;
      for (long seen = counts[0]; seen < TYPICAL_SHARE * (double) rows && usual + 1 < OCTAVES; ) {
        seen += counts[++usual];
      }
      int far = Math.min(OCTAVES, usual + 1 + FAR_OCTAVES);
      double inside = Arrays.stream(squares, 0, far).sum();
      // If most rows are one and the same, the others are all that there is to learn.
      if (Arrays.stream(squares, far, OCTAVES).sum() <= inside
          || areMostlyEqual(runner, mean, far)) {
        break;
      }
      fence = new OutlierFence(mean, Math.scalb(1.0, far - OCTAVES / 2));
    }
    return fence;
  }

  /** Those of the chosen rows that lie inside. */
  int[] inside(Rows rows, int[] chosen) {
    float[] values = new float[rows.width()];
    return Arrays.stream(chosen)
        .filter(row -> squaredDistance(rows, row, centre, values) < squaredRadius)
        .toArray();
  }

  /** The rows of all partitions that lie outside. */
  long countOutside(Runner<Shard> runner) {
    return Collectives.sum(
            runner,
            (place, data, state) ->
                new Bundle().putCount("rows", data.training().count() - kept(this, data).length))
        .count("rows");
  }

  /** Whether the rows inside a fence would have no spread about their own mean. */
  private static boolean areMostlyEqual(Runner<Shard> runner, double[] mean, int far) {
    OutlierFence fence = new OutlierFence(mean, Math.scalb(1.0, far - OCTAVES / 2));
    double[] centre = mean(runner, fence);
    Bundle histogram = histogram(runner, fence, centre);
    double spread =
        Arrays.stream(histogram.doubles("squares")).sum()
            / (double) Arrays.stream(histogram.longs("counts")).sum();
    return spread <= 1e-18 * Arrays.stream(centre).map(value -> value * value).sum();
  }

  private static double[] mean(Runner<Shard> runner, @Nullable OutlierFence fence) {
    Bundle sums =
        Collectives.sum(
            runner,
            (place, data, state) -> {
              Rows rows = data.training().rows();
              Matrix values = new Matrix(1, rows.width());
              double[] total = new double[rows.width()];
              int[] kept = kept(fence, data);
              for (int row : kept) {
                rows.copy(row, values);
                values.addTo(total);
              }
              return new Bundle().put("total", total).putCount("rows", kept.length);
            });
    double count = (double) sums.count("rows");
    return Arrays.stream(sums.doubles("total")).map(sum -> sum / count).toArray();
  }

  /** The rows, and their squared distances from a point, for each power of two of that distance. */
  private static Bundle histogram(
      Runner<Shard> runner, @Nullable OutlierFence fence, double[] point) {
    return Collectives.sum(
        runner,
        (place, data, state) -> {
          Rows rows = data.training().rows();
          float[] values = new float[rows.width()];
          long[] counts = new long[OCTAVES];
          double[] squares = new double[OCTAVES];
          for (int row : kept(fence, data)) {
            double distance = squaredDistance(rows, row, point, values);
            int octave = Math.max(0, Math.getExponent(distance) + OCTAVES / 2);
            counts[octave]++;
            squares[octave] += distance;
          }
          return new Bundle().put("counts", counts).put("squares", squares);
        });
  }

  private static int[] kept(@Nullable OutlierFence fence, Shard data) {
    int[] all = IntStream.range(0, data.training().count()).toArray();
    return fence == null ? all : fence.inside(data.training().rows(), all);
  }

  private static double squaredDistance(Rows rows, int row, double[] point, float[] values) {
    rows.copyRow(row, values, 0);
    double sum = 0;
    for (int i = 0; i < values.length; i++) {
      double difference = values[i] - point[i];
      sum += difference * difference;
    }
    return sum;
  }
}
