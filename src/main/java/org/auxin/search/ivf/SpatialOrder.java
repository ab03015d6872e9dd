package org.auxin.search.ivf;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.auxin.math.Blas;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Matrix;
import org.auxin.math.RowKernels;
import org.auxin.search.Distances;
import org.auxin.search.flat.TopK;

/**
 * Orders points so that those near in the list are near in space. It halves them across their
 * principal direction, straightens that cut as 2-means would, and goes on in each half. A run of
 * them is then a compact region, so a query's cells belong to few shards.
 */
final class SpatialOrder {
  private static final int MIN_POINTS = 5;
  private static final int POWER_ITERATIONS = 4;
  private static final int CUTS = 3;

  private SpatialOrder() {}

  /** The numbers of the rows, in that order. */
  static int[] of(Matrix points) {
    int[] order = IntStream.range(0, points.rows).toArray();
    halve(points, order, 0, order.length, new Matrix(points.rows, points.columns));
    return order;
  }

  private static void halve(Matrix points, int[] order, int from, int count, Matrix room) {
    if (count < MIN_POINTS) {
      return;
    }
    Matrix centred = room.top(count);
    double[] sums = new double[points.columns];
    for (int row = 0; row < count; row++) {
      points.slice(order[from + row], 1).addTo(sums);
    }
    float[] mean = DoubleVectors.rounded(Arrays.stream(sums).map(sum -> sum / count).toArray());
    for (int row = 0; row < count; row++) {
      RowKernels.Chosen.KERNELS.centre(
          points.data,
          points.start(order[from + row]),
          mean,
          1,
          centred.data,
          centred.start(row),
          0);
      // Directions alone count, or an outlier would decide the cut.
      Distances.normalise(centred.data, centred.start(row), centred.columns);
    }
    Matrix direction = centred.top(1).copy();
    Matrix along = new Matrix(1, count);
    long[] sorted = new long[count];
    for (int step = 0; step < POWER_ITERATIONS + CUTS; step++) {
      Blas.dotRows(centred, direction, along);
      if (step >= POWER_ITERATIONS) {
        Arrays.setAll(sorted, row -> TopK.entry(along.data[row], row));
        Arrays.sort(sorted);
        for (int rank = 0; rank < count; rank++) {
          along.data[TopK.rowOf(sorted[rank])] = rank < count / 2 ? -1 : 1;
        }
      }
      Blas.sumRows(centred, along.data, 0, direction);
      Distances.normalise(direction.data, 0, direction.columns);
    }
    int[] before = Arrays.copyOfRange(order, from, from + count);
    for (int rank = 0; rank < count; rank++) {
      order[from + rank] = before[TopK.rowOf(sorted[rank])];
    }
    halve(points, order, from, count / 2, room);
    halve(points, order, from + count / 2, count - count / 2, room);
  }
}
