package org.auxin.hashing.train;

import java.util.Arrays;
import java.util.List;
import org.auxin.hashing.Decoder;
import org.auxin.math.Blas;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.auxin.search.VectorBatch;

/**
 * Z'Z and Z'X, with a column of ones added to Z. They give the least-squares decoder exactly, where
 * the paper runs SGD, and they give any decoder's error without another pass over the rows.
 */
final class DecoderSums {
  /** Keeps the solve sound when bits repeat each other or never change. */
  private static final double RIDGE_PER_ROW = 1e-6;

  /** Floats count exactly this far, and sum this few batches without loss that matters. */
  private static final int BATCHES_PER_FLUSH = 32;

  private final float[] ones = new float[VectorBatch.ROWS];

  // The column of ones is summed apart, since one column more than 64 slows a product by a fifth.
  private final Matrix codeProducts;
  private final Matrix rowProducts;
  private final Matrix codeTotals;
  private final Matrix rowTotals;
  private final double[] codeSums;
  private final double[] rowSums;
  private int unflushed;

  DecoderSums(int bits, int width) {
    Arrays.fill(ones, 1);
    codeProducts = new Matrix(bits, bits);
    rowProducts = new Matrix(width, bits);
    codeTotals = new Matrix(1, bits);
    rowTotals = new Matrix(1, width);
    codeSums = new double[(bits + 1) * (bits + 1)];
    rowSums = new double[(bits + 1) * width];
  }

  /** Adds a batch of codes, as -1 and +1, and their scaled rows. */
  void add(Matrix z, Matrix x) {
    Blas.transposedTimes(1, z, z, 1, codeProducts);
    Blas.transposedTimes(1, x, z, 1, rowProducts);
    Blas.sumRows(z, ones, 1, codeTotals);
    Blas.sumRows(x, ones, 1, rowTotals);
    codeSums[codeSums.length - 1] += z.rows;
    if (++unflushed == BATCHES_PER_FLUSH) {
      flush();
    }
  }

  Bundle toBundle() {
    flush();
    return new Bundle().put("zz", codeSums).put("zx", rowSums);
  }

  private void flush() {
    int bits = codeTotals.columns;
    int width = rowTotals.columns;
    for (int i = 0; i < bits; i++) {
      for (int j = 0; j < bits; j++) {
        codeSums[i * (bits + 1) + j] += codeProducts.get(i, j);
      }
      codeSums[i * (bits + 1) + bits] += codeTotals.data[i];
      codeSums[bits * (bits + 1) + i] += codeTotals.data[i];
    }
    for (int d = 0; d < width; d++) {
      for (int i = 0; i < bits; i++) {
        rowSums[i * width + d] += rowProducts.get(d, i);
      }
      rowSums[bits * width + d] += rowTotals.data[d];
    }
    List.of(codeProducts, rowProducts, codeTotals, rowTotals).forEach(sums -> sums.fill(0));
    unflushed = 0;
  }

  /** The sums of all partitions. */
  record Total(double[] zz, double[] zx, int bits) {
    Total(Bundle sums, int bits) {
      this(sums.doubles("zz"), sums.doubles("zx"), bits);
    }

    double rows() {
      return zz[zz.length - 1];
    }

    Decoder bestDecoder() {
      int width = zx.length / (bits + 1);
      float[] solution =
          Matrix.of(new Cholesky(zz, bits + 1, RIDGE_PER_ROW * rows()).solve(zx), bits + 1, width)
              .data;
      return new Decoder(
          new Matrix(Arrays.copyOf(solution, bits * width), 0, bits, width),
          Arrays.copyOfRange(solution, bits * width, solution.length));
    }

    /** The mean of {@code |x - f(z)|^2}, given the mean of {@code |x|^2}. */
    double error(Decoder decoder, double meanSquare) {
      int width = decoder.centre().length;
      double[] weights = Arrays.copyOf(decoder.basis().toDoubles(), zx.length);
      for (int d = 0; d < width; d++) {
        weights[bits * width + d] = decoder.centre()[d];
      }
      double sum = 0;
      for (int i = 0; i <= bits; i++) {
        for (int d = 0; d < width; d++) {
          double fitted = 0;
          for (int j = 0; j <= bits; j++) {
            fitted += zz[i * (bits + 1) + j] * weights[j * width + d];
          }
          sum += weights[i * width + d] * (fitted - 2 * zx[i * width + d]);
        }
      }
      return meanSquare + sum / rows();
    }
  }
}
