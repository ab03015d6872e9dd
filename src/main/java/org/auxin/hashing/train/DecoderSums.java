package org.auxin.hashing.train;

import java.util.Arrays;
import org.auxin.hashing.Codes;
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

  private final float[] ones = new float[VectorBatch.ROWS];
  private final SignedSums products;

  // The column of ones is summed apart, since one column more than 64 slows a product by a fifth.
  private final Matrix batchTotals;
  private final double[] rowTotals;

  DecoderSums(int bits, int width) {
    Arrays.fill(ones, 1);
    products = new SignedSums(bits, width);
    batchTotals = new Matrix(1, width);
    rowTotals = new double[width];
  }

  /** Adds a batch of codes, as -1 and +1, and their scaled rows. */
  void add(Matrix z, Matrix x) {
    products.add(z, x);
    Blas.sumRows(x, ones, 0, batchTotals);
    batchTotals.addTo(rowTotals);
  }

  /** The sums, given all the codes that were added. */
  Bundle toBundle(Codes codes) {
    return toBundle(codes, products.totals());
  }

  /** The sums of other codes for the same rows, given the changes that lead to them. */
  Bundle toBundle(Codes others, SignedSums changes) {
    double[] changed = products.totals();
    Blas.axpy(1, changes.totals(), changed);
    return toBundle(others, changed);
  }

  private Bundle toBundle(Codes codes, double[] signedSums) {
    double[] zx = Arrays.copyOf(signedSums, signedSums.length + rowTotals.length);
    System.arraycopy(rowTotals, 0, zx, signedSums.length, rowTotals.length);
    return new Bundle().put("zz", gram(codes)).put("zx", zx);
  }

  /** The products of two bits add up to the rows, less twice those in which the bits differ. */
  private static double[] gram(Codes codes) {
    int order = codes.bits + 1;
    long[][] planes = codes.planes(0, codes.count());
    double[] gram = new double[order * order];
    for (int i = 0; i < codes.bits; i++) {
      for (int j = 0; j <= i; j++) {
        gram[i * order + j] = codes.count() - 2.0 * differences(planes[i], planes[j]);
        gram[j * order + i] = gram[i * order + j];
      }
      double set = Arrays.stream(planes[i]).map(Long::bitCount).sum();
      gram[i * order + codes.bits] = 2 * set - codes.count();
      gram[codes.bits * order + i] = 2 * set - codes.count();
    }
    gram[gram.length - 1] = codes.count();
    return gram;
  }

  private static int differences(long[] first, long[] second) {
    int count = 0;
    for (int i = 0; i < first.length; i++) {
      count += Long.bitCount(first[i] ^ second[i]);
    }
    return count;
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
