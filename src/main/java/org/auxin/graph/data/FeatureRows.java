package org.auxin.graph.data;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.math.SparseMatrix;
import org.jspecify.annotations.Nullable;

/**
 * A community's rows of features. They are kept in blocks, each sparse unless a dense one is about
 * as small.
 */
public final class FeatureRows implements Serializable {
  public static final int BLOCK_ROWS = 512;

  /** A block with at least one value in this many is stored dense. */
  private static final int DENSE_FROM = 4;

  /** One of the two forms is set. */
  private record Part(@Nullable SparseMatrix sparse, @Nullable Matrix dense)
      implements Serializable {}

  private final List<Part> parts = new ArrayList<>();
  private final int width;
  private long fingerprint;

  public FeatureRows(int width) {
    this.width = width;
  }

  public static FeatureRows of(Matrix dense) {
    FeatureRows rows = new FeatureRows(dense.columns);
    for (int from = 0; from < dense.rows; from += BLOCK_ROWS) {
      Matrix block = dense.slice(from, Math.min(BLOCK_ROWS, dense.rows - from)).copy();
      rows.fingerprint = RandomStreams.mix(rows.fingerprint, Arrays.hashCode(block.data));
      rows.parts.add(new Part(null, block));
    }
    return rows;
  }

  /** Appends a block; all but the last must be full. */
  public void add(SparseMatrix block) {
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

  /** The values that are stored, which is what a product costs for each of its columns. */
  public long entries() {
    long entries = 0;
    for (Part part : parts) {
      entries += part.dense == null ? 0 : part.dense.size();
      entries += part.sparse == null ? 0 : part.sparse.values().length;
    }
    return entries;
  }

  /** {@code out += A weights} for the first rows, rounded as every release has rounded it. */
  public void addTimes(Matrix weights, Matrix out) {
    for (int from = 0; from < out.rows; from += BLOCK_ROWS) {
      Part part = parts.get(from / BLOCK_ROWS);
      Matrix block = out.slice(from, Math.min(BLOCK_ROWS, out.rows - from));
      if (part.dense != null) {
        Blas.times(1, part.dense.top(block.rows), weights, 1, block);
      } else if (part.sparse != null) {
        part.sparse.addTimes(weights, block);
      }
    }
  }

  /**
   * Overwrites {@code out} with the first rows of one block times weights that begin their array.
   */
  public void times(int block, Matrix weights, Matrix out) {
    Part part = parts.get(block);
    if (part.dense != null) {
      Blas.times(1, part.dense.top(out.rows), weights, 0, out);
    } else if (part.sparse != null) {
      part.sparse.times(weights.data, out);
    }
  }

  /** Adds the transpose of a block's first rows times a matrix with as many. */
  public void addTransposedTimes(int block, Matrix errors, Matrix out) {
    Part part = parts.get(block);
    if (part.dense != null) {
      Blas.transposedTimes(1, part.dense.top(errors.rows), errors, 1, out);
    } else if (part.sparse != null) {
      part.sparse.addTransposedTimes(errors, out);
    }
  }

  /** Writes a block's first rows into some columns of a matrix, which must hold zeros there. */
  public void copyTo(int block, Matrix out, int firstColumn) {
    Part part = parts.get(block);
    for (int row = 0; row < out.rows; row++) {
      int to = out.start(row) + firstColumn;
      if (part.dense != null) {
        System.arraycopy(part.dense.data, part.dense.start(row), out.data, to, width);
      } else if (part.sparse != null) {
        for (int at = part.sparse.starts()[row]; at < part.sparse.starts()[row + 1]; at++) {
          out.data[to + part.sparse.columns()[at]] = part.sparse.values()[at];
        }
      }
    }
  }

  /** The sum of squares of each column, over the first rows. */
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
}
