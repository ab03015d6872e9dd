package org.auxin.search.ivf;

import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RowKernels;
import org.auxin.search.Distances;
import org.auxin.search.VectorBlock;

/**
 * Some centroids, laid out so that one matrix product gives their squared distances from many
 * vectors. Around an origin o, a centroid c is the row {@code -2 (c - o), 1, |c - o|^2} and a
 * vector x the row {@code x - o, |x - o|^2, 1}. The origin lies among the centroids, so distances
 * keep their digits far from zero. The row {@code x / 2, -x.o, 0} gives minus the inner products
 * instead.
 */
final class CentroidTable {
  /** The values that a row has beyond the vector's own. */
  static final int EXTRA = 2;

  private static final int MEDIAN_ROWS = 15;

  /** The number of each row's centroid, ascending. */
  final int[] numbers;

  private final float[] origin;
  private final Matrix terms;

  CentroidTable(Matrix centroids, int[] numbers) {
    this.numbers = numbers;
    int width = centroids.columns;
    origin = median(centroids, numbers);
    terms = new Matrix(numbers.length, width + EXTRA);
    for (int row = 0; row < numbers.length; row++) {
      int from = centroids.start(numbers[row]);
      RowKernels.Chosen.KERNELS.centre(
          centroids.data, from, origin, -2, terms.data, terms.start(row), 0);
      terms.set(row, width, 1);
      terms.set(row, width + 1, (float) Distances.squared(centroids.data, from, origin, 0, width));
    }
  }

  /**
   * Writes a vector into a row of the product's other factor, and returns its squared distance from
   * the origin.
   */
  float prepare(VectorBlock block, int vector, boolean dot, Matrix queries, int slot) {
    int width = origin.length;
    int from = vector * width;
    int to = queries.start(slot);
    if (dot) {
      for (int i = 0; i < width; i++) {
        queries.data[to + i] = block.values[from + i] / 2;
      }
      queries.data[to + width] = (float) -Distances.dot(block.values, from, origin, 0, width);
      queries.data[to + width + 1] = 0;
      return 0;
    }
    RowKernels.Chosen.KERNELS.centre(block.values, from, origin, 1, queries.data, to, 0);
    float square = (float) Distances.squared(block.values, from, origin, 0, width);
    queries.data[to + width] = square;
    queries.data[to + width + 1] = 1;
    return square;
  }

  /** Writes a row of scores for each prepared row. */
  void multiply(Matrix queries, float[] scores) {
    Blas.timesTransposed(1, queries, terms, 0, new Matrix(scores, 0, queries.rows, terms.rows));
  }

  /** The median of each column over a few rows, which an outlying centroid does not move. */
  private static float[] median(Matrix centroids, int[] numbers) {
    float[] column = new float[Math.min(numbers.length, MEDIAN_ROWS)];
    float[] median = new float[centroids.columns];
    for (int i = 0; i < median.length; i++) {
      for (int row = 0; row < column.length; row++) {
        column[row] = centroids.get(numbers[row * numbers.length / column.length], i);
      }
      Arrays.sort(column);
      median[i] = column[column.length / 2];
    }
    return median;
  }
}
