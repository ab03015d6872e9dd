package org.auxin.graph.data;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * A community's rows of {@code Ã X}: the features averaged over neighbours. They never change, so
 * the first layer needs no messages. Rows are kept in blocks, each sparse unless a dense one is
 * about as small.
 */
public final class PropagatedFeatures implements Serializable {
  static final int BLOCK_ROWS = 512;

  private static final long serialVersionUID = 1L;

  /** A block with at least one value in this many is stored dense. */
  private static final int DENSE_FROM = 4;

  /** One of the two forms is set. */
  private record Part(@Nullable CsrMatrix sparse, @Nullable Matrix dense) implements Serializable {}

  private final List<Part> parts = new ArrayList<>();
  private final int width;
  private long fingerprint;

  PropagatedFeatures(int width) {
    this.width = width;
  }

  /** Appends a block; all but the last must be full. */
  void add(CsrMatrix block) {
    fingerprint = block.fingerprint(fingerprint);
    if ((long) block.values().length * DENSE_FROM < (long) block.rows() * width) {
      parts.add(new Part(block, null));
    } else {
      Matrix dense = new Matrix(block.rows(), width);
      block.copyTo(dense);
      parts.add(new Part(null, dense));
    }
  }

  public int width() {
    return width;
  }

  /** The first rows times the weights. */
  public Matrix times(int rows, Matrix weights) {
    Matrix out = new Matrix(rows, weights.columns);
    for (int from = 0; from < rows; from += BLOCK_ROWS) {
      Part part = parts.get(from / BLOCK_ROWS);
      Matrix block = out.slice(from, Math.min(BLOCK_ROWS, rows - from));
      if (part.dense != null) {
        Blas.times(1, part.dense.top(block.rows), weights, 0, block);
      } else if (part.sparse != null) {
        part.sparse.addTimes(weights, block);
      }
    }
    return out;
  }

  /** The transpose of the first rows times a matrix with as many. */
  public Matrix transposedTimes(Matrix errors) {
    Matrix out = new Matrix(width, errors.columns);
    for (int from = 0; from < errors.rows; from += BLOCK_ROWS) {
      Matrix block = errors.slice(from, Math.min(BLOCK_ROWS, errors.rows - from));
      addTransposedTimes(parts.get(from / BLOCK_ROWS), block, out);
    }
    return out;
  }

  /** The Gram matrix of the first rows. */
  public double[] gram(int rows) {
    double[] sums = new double[width * width];
    Matrix buffer = new Matrix(BLOCK_ROWS, width);
    Matrix product = new Matrix(width, width);
    for (int from = 0; from < rows; from += BLOCK_ROWS) {
      Part part = parts.get(from / BLOCK_ROWS);
      Matrix block = buffer.top(Math.min(BLOCK_ROWS, rows - from));
      if (part.dense != null) {
        block = part.dense.top(block.rows);
      } else if (part.sparse != null) {
        part.sparse.copyTo(block);
      }
      Blas.transposedTimes(1, block, block, 0, product);
      product.addTo(sums);
    }
    return sums;
  }

  /** The Gram matrix's diagonal alone. */
  public double[] squares(int rows) {
    double[] sums = new double[width];
    for (int row = 0; row < rows; row++) {
      Part part = parts.get(row / BLOCK_ROWS);
      int inner = row % BLOCK_ROWS;
      if (part.dense != null) {
        for (int column = 0; column < width; column++) {
          double value = part.dense.get(inner, column);
          sums[column] += value * value;
        }
      } else if (part.sparse != null) {
        for (int at = part.sparse.starts()[inner]; at < part.sparse.starts()[inner + 1]; at++) {
          double value = part.sparse.values()[at];
          sums[part.sparse.columns()[at]] += value * value;
        }
      }
    }
    return sums;
  }

  long fingerprint() {
    return fingerprint;
  }

  private static void addTransposedTimes(Part part, Matrix errors, Matrix out) {
    if (part.dense != null) {
      Blas.transposedTimes(1, part.dense.top(errors.rows), errors, 1, out);
    } else if (part.sparse != null) {
      part.sparse.addTransposedTimes(errors, out);
    }
  }
}
