package org.auxin.hashing.train;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.auxin.hashing.RbfKernel;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.search.VectorBatch;
import org.auxin.search.VectorScaling;

/** Makes the RBF encoder's kernel. Its centres are random training rows, as in the paper. */
final class KernelCentres {
  private KernelCentres() {}

  static RbfKernel kernel(
      Runner<Shard> runner, HashSplit split, VectorScaling scaling, int count, float bandwidth) {
    Matrix centres = draw(runner, split, scaling, count);
    FeatureSample uncentred =
        new FeatureSample(
            split, scaling, new RbfKernel(centres, bandwidth, new float[centres.rows]));
    Bundle sums =
        Collectives.sum(
            runner,
            (place, data, state) -> {
              double[] total = new double[uncentred.kernel().features()];
              int rows =
                  uncentred
                      .in(data)
                      .forEachBatch(
                          features -> {
                            for (int row = 0; row < features.rows; row++) {
                              features.slice(row, 1).addTo(total);
                            }
                          });
              return new Bundle().put("total", total).putCount("rows", rows);
            });
    float[] offsets = new float[centres.rows];
    for (int i = 0; i < offsets.length; i++) {
      offsets[i] =
          (float) (sums.doubles("total")[scaling.width() + i] / (double) sums.count("rows"));
    }
    return new RbfKernel(centres, bandwidth, offsets);
  }

  /** The training rows with the lowest random numbers; a few more are fetched than are needed. */
  private static Matrix draw(
      Runner<Shard> runner, HashSplit split, VectorScaling scaling, int count) {
    Bundle drawn =
        Collectives.reduce(
            runner,
            (place, data, state) -> {
              int[] rows = split.training(data.training(), count + 6 * Math.sqrt(count) + 20);
              return new Bundle()
                  .put(
                      "rows",
                      new VectorBatch(scaling, rows.length).gather(data.training().rows(), rows, 0))
                  .put(
                      "numbers",
                      Arrays.stream(rows)
                          .mapToDouble(row -> split.numberOf(data.training().ids()[row]))
                          .toArray());
            },
            KernelCentres::concatenate);
    double[] numbers = drawn.doubles("numbers");
    int[] lowest =
        IntStream.range(0, numbers.length)
            .boxed()
            .sorted(Comparator.comparingDouble(i -> numbers[i]))
            .limit(count)
            .mapToInt(i -> i)
            .toArray();
    Matrix centres = new Matrix(lowest.length, scaling.width());
    for (int i = 0; i < lowest.length; i++) {
      centres.slice(i, 1).copyFrom(drawn.matrix("rows").slice(lowest[i], 1));
    }
    return centres;
  }

  private static Bundle concatenate(Bundle first, Bundle second) {
    Matrix top = first.matrix("rows");
    Matrix bottom = second.matrix("rows");
    Matrix rows = new Matrix(top.rows + bottom.rows, top.columns);
    rows.copyFrom(top);
    rows.slice(top.rows, bottom.rows).copyFrom(bottom);
    double[] numbers = Arrays.copyOf(first.doubles("numbers"), rows.rows);
    System.arraycopy(second.doubles("numbers"), 0, numbers, top.rows, bottom.rows);
    return new Bundle().put("rows", rows).put("numbers", numbers);
  }
}
