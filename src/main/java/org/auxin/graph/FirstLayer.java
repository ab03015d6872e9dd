package org.auxin.graph;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.auxin.graph.data.Community;
import org.auxin.graph.data.FeatureRows;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/** A community's rows of {@code M_1}: {@code Ã X}, or under {@code sage} {@code [Ã X, X, 1]}. */
record FirstLayer(Community community, boolean sage) {
  private static final int BLOCK = FeatureRows.BLOCK_ROWS;

  int width() {
    return sage ? 2 * features() + 1 : features();
  }

  /** The first rows times the weights. */
  Matrix times(int rows, Matrix weights) {
    Matrix out = new Matrix(rows, weights.columns);
    Matrix near = weights.top(features()).copy();
    Matrix own = sage ? weights.slice(features(), features()).copy() : near;
    Matrix buffer = new Matrix(BLOCK, weights.columns);
    for (int from = 0; from < rows; from += BLOCK) {
      Matrix block = out.slice(from, Math.min(BLOCK, rows - from));
      community.features().times(from / BLOCK, near, block);
      if (sage) {
        community.own().times(from / BLOCK, own, buffer.top(block.rows));
        DenseOps.add(block, 1, buffer);
        DenseOps.addToRows(block, weights.slice(2 * features(), 1));
      }
    }
    return out;
  }

  /** The transpose of the first rows times a matrix with as many. */
  Matrix transposedTimes(Matrix errors) {
    Matrix out = new Matrix(width(), errors.columns);
    for (int from = 0; from < errors.rows; from += BLOCK) {
      Matrix block = errors.slice(from, Math.min(BLOCK, errors.rows - from));
      community.features().addTransposedTimes(from / BLOCK, block, out.top(features()));
      if (sage) {
        community.own().addTransposedTimes(from / BLOCK, block, out.slice(features(), features()));
      }
    }
    if (sage) {
      out.slice(2 * features(), 1).copyFrom(DenseOps.columnSums(errors));
    }
    return out;
  }

  /** The upper triangle of the first rows' Gram matrix, row after row. */
  float[] gram(int rows) {
    int width = width();
    double[] sums = new double[width * (width + 1) / 2];
    Matrix buffer = new Matrix(BLOCK, width);
    Matrix product = new Matrix(width, width);
    for (int from = 0; from < rows; from += BLOCK) {
      Matrix block = buffer.top(Math.min(BLOCK, rows - from));
      block.fill(0);
      community.features().copyTo(from / BLOCK, block, 0);
      if (sage) {
        community.own().copyTo(from / BLOCK, block, features());
        IntStream.range(0, block.rows).forEach(row -> block.set(row, width - 1, 1));
      }
      Blas.addGram(block, product);
      // Floats add up a few blocks without harm, and doubles add up those sums.
      if (from / BLOCK % 8 == 7 || from + BLOCK >= rows) {
        for (int row = 0, at = 0; row < width; row++) {
          for (int column = row; column < width; column++) {
            sums[at++] += product.get(row, column);
          }
        }
        product.fill(0);
      }
    }
    return Matrix.of(sums, 1, sums.length).data;
  }

  /** The Gram matrix's diagonal alone. */
  double[] squares(int rows) {
    double[] squares = Arrays.copyOf(community.features().squares(rows), width());
    if (sage) {
      System.arraycopy(community.own().squares(rows), 0, squares, features(), features());
      squares[2 * features()] = rows;
    }
    return squares;
  }

  private int features() {
    return community.features().width();
  }
}
