package org.auxin.hashing.train;

import java.util.Arrays;
import org.auxin.error.UserException;
import org.auxin.math.Matrix;
import org.auxin.math.Rows;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.search.Metric;
import org.auxin.search.VectorScaling;

/** The first look at the data: how many rows there are, and where they lie. */
final class DataStatistics {
  private DataStatistics() {}

  static HashSplit split(Runner<Shard> runner, long seed, Metric metric) {
    long[] counts =
        Collectives.sum(
                runner,
                (place, data, state) ->
                    new Bundle()
                        .put(
                            "counts",
                            new long[] {data.training().count(), data.validation().count()}))
            .longs("counts");
    if (counts[0] < 2) {
      throw UserException.of("Hash codes need at least 2 rows, but the input has %d.", counts[0]);
    }
    // Under cosine all rows are unit vectors, and none can be huge.
    OutlierFence fence = metric == Metric.COSINE ? null : OutlierFence.find(runner, counts[0]);
    return new HashSplit(
        seed, counts[0], counts[1], fence, fence == null ? 0 : fence.countOutside(runner));
  }

  /** Two passes in double precision, so that data far from the origin keeps its spread. */
  static VectorScaling scaling(Runner<Shard> runner, HashSplit split, Metric metric) {
    Bundle plain = moments(runner, split, metric, new double[0]);
    double[] mean =
        Arrays.stream(plain.doubles("sums"))
            .map(sum -> sum / (double) plain.count("rows"))
            .toArray();
    double spread =
        Math.sqrt(
            moments(runner, split, metric, mean).number("squares") / (double) plain.count("rows"));
    float[] rounded = new float[mean.length];
    for (int i = 0; i < mean.length; i++) {
      rounded[i] = (float) mean[i];
    }
    float factor = (float) (1 / spread);
    return new VectorScaling(rounded, Float.isFinite(factor) ? factor : 1, metric);
  }

  /** Sums over the sample, about a point that is the origin if it is empty. */
  private static Bundle moments(
      Runner<Shard> runner, HashSplit split, Metric metric, double[] point) {
    return Collectives.sum(
        runner,
        (place, data, state) -> {
          Rows rows = data.training().rows();
          double[] about = Arrays.copyOf(point, rows.width());
          float[] values = new float[rows.width()];
          Matrix vector = new Matrix(values, 0, 1, values.length);
          double[] sums = new double[rows.width()];
          double squares = 0;
          int[] sample = split.sample(data.training());
          for (int row : sample) {
            rows.copyRow(row, values, 0);
            VectorScaling.normalise(metric, vector);
            for (int i = 0; i < values.length; i++) {
              double difference = values[i] - about[i];
              sums[i] += difference;
              squares += difference * difference;
            }
          }
          return new Bundle()
              .put("sums", sums)
              .putNumber("squares", squares)
              .putCount("rows", sample.length);
        });
  }
}
