package org.auxin.search;

import java.io.Serializable;
import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.math.Decompositions;
import org.auxin.math.DoubleVectors;
import org.auxin.math.Matrix;
import org.auxin.math.RowKernels;

/**
 * Shortens vectors to their leading principal components.
 *
 * @param origin the point that is taken from each vector first; it has the vectors' width
 * @param axes orthonormal rows, the most important first; none to leave vectors as they are
 */
public record Projection(float[] origin, Matrix axes) implements Serializable {
  /**
   * Products of a fixed number of rows round each row alike, whichever rows it is multiplied with.
   * This number is a multiple of the width of every BLAS kernel.
   */
  public static final int TILE = 48;

  private static final int GRAM_ROWS = 256;

  /** The projection that changes nothing. */
  public static Projection none(int width) {
    return new Projection(new float[width], new Matrix(0, width));
  }

  /**
   * All principal axes of a sample. Only {@code l2} is centred: an inner product needs the origin,
   * and so do centroids that are put on the unit sphere.
   */
  public static Projection of(VectorBlock sample, Metric metric) {
    int width = sample.width;
    double[] sums = new double[width];
    for (int row = 0; metric == Metric.L2 && row < sample.count(); row++) {
      sample.matrix().slice(row, 1).addTo(sums);
    }
    float[] origin =
        DoubleVectors.rounded(Arrays.stream(sums).map(sum -> sum / sample.count()).toArray());
    double[] gram = new double[width * width];
    double[] some = new double[GRAM_ROWS * width];
    for (int from = 0; from < sample.count(); from += GRAM_ROWS) {
      int rows = Math.min(GRAM_ROWS, sample.count() - from);
      for (int row = 0; row < rows; row++) {
        for (int i = 0; i < width; i++) {
          some[row * width + i] = (double) sample.values[(from + row) * width + i] - origin[i];
        }
      }
      Blas.addGram(some, rows, width, gram);
    }
    return new Projection(
        origin, Matrix.of(Decompositions.ofSymmetric(gram, width).vectors(), width, width));
  }

  /**
   * The first few axes. As many as there are features would shorten nothing, so they become none.
   */
  public Projection leading(int count) {
    return count >= wholeWidth()
        ? none(wholeWidth())
        : new Projection(origin, axes.top(count).copy());
  }

  public int wholeWidth() {
    return origin.length;
  }

  public int shortWidth() {
    return axes.rows == 0 ? wholeWidth() : axes.rows;
  }

  /** The short vectors, under the same ids. Vectors that are short already stay as they are. */
  public VectorBlock shorten(VectorBlock block) {
    int width = shortWidth();
    if (block.width == width) {
      return block;
    }
    float[] values = new float[block.count() * width];
    Matrix tile = new Matrix(TILE, block.width);
    Matrix product = new Matrix(TILE, width);
    for (int from = 0; from < block.count(); from += TILE) {
      int rows = Math.min(TILE, block.count() - from);
      for (int row = 0; row < rows; row++) {
        RowKernels.Chosen.KERNELS.centre(
            block.values, (from + row) * block.width, origin, 1, tile.data, tile.start(row), 0);
      }
      Blas.timesTransposed(1, tile, axes, 0, product);
      System.arraycopy(product.data, 0, values, from * width, rows * width);
    }
    return block.with(width, values);
  }
}
