package org.auxin.search;

import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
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
  private static final int TILE = 48;
  private static final int CELL_ROWS = 192;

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

  /**
   * The short vectors, under the same ids. Each has the same bits in whatever block it comes.
   * Vectors that are short already stay as they are.
   */
  public VectorBlock shorten(VectorBlock block) {
    return block.width == shortWidth()
        ? block
        : shorten(block, Tiles.layout(block.count(), block::hash, TILE), TILE);
  }

  /**
   * The same, and sooner, for a block that does not depend on how the input is split, as a cell
   * does not.
   */
  public VectorBlock shortenCell(VectorBlock block) {
    return block.width == shortWidth()
        ? block
        : shorten(block, IntStream.range(0, block.count()).toArray(), CELL_ROWS);
  }

  private VectorBlock shorten(VectorBlock block, int[] layout, int height) {
    int width = shortWidth();
    float[] values = new float[block.count() * width];
    Matrix tile = new Matrix(Math.min(height, layout.length), block.width);
    Matrix product = new Matrix(tile.rows, width);
    for (int from = 0; from < layout.length; from += height) {
      int rows = Math.min(height, layout.length - from);
      for (int row = 0; row < rows; row++) {
        if (layout[from + row] != Tiles.EMPTY) {
          RowKernels.Chosen.KERNELS.centre(
              block.values,
              layout[from + row] * block.width,
              origin,
              1,
              tile.data,
              tile.start(row),
              0);
        }
      }
      Blas.timesTransposed(1, tile.top(rows), axes, 0, product.top(rows));
      for (int row = 0; row < rows; row++) {
        if (layout[from + row] != Tiles.EMPTY) {
          System.arraycopy(product.data, row * width, values, layout[from + row] * width, width);
        }
      }
    }
    return block.with(width, values);
  }
}
