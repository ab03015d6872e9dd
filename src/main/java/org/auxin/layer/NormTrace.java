package org.auxin.layer;

import static org.auxin.layer.NormKernels.Chosen.KERNELS;

import java.util.Arrays;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.jspecify.annotations.Nullable;

/**
 * A pass through a {@link BatchNorm}, and perhaps through the ReLU after it. It keeps nothing but a
 * few numbers for each channel, and works out the rest again from its input.
 */
final class NormTrace extends Trace {
  /** The loops take about so many floats at a time, which stay in the first cache. */
  private static final int PIECE = 2048;

  private final NormKernels.Channels channels;
  private final int count;
  private final int piece;

  /** Floats add up a piece, and these add up the pieces. */
  private final double[] sums;

  private final double[] products;

  // The mean and the variance of the last pass.
  private final double[] means;
  private final double[] variances;
  private boolean ownStatistics;

  NormTrace(BatchNorm norm, int at, boolean rectifies) {
    super(norm, at);
    count = norm.input().channels();
    channels = new NormKernels.Channels(count, rectifies ? 0 : Float.NEGATIVE_INFINITY);
    piece = Math.max(8, PIECE / count) * count;
    sums = new double[count];
    products = new double[count];
    means = new double[count];
    variances = new double[count];
  }

  /** Each channel's sum and sum of squares in the last pass, which took its batch's statistics. */
  Bundle moments() {
    int values = input().size() / count;
    double[] totals = new double[count];
    double[] squares = new double[count];
    for (int c = 0; c < count; c++) {
      totals[c] = values * means[c];
      squares[c] = values * (variances[c] + means[c] * means[c]);
    }
    return new Bundle().put("sums", totals).put("squares", squares).putCount("count", values);
  }

  @Override
  protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
    ownStatistics = pass.mode() != Pass.Mode.PREDICT;
    if (ownStatistics && rows.rows > 0) {
      measure(rows);
    }
    for (int c = 0; c < count; c++) {
      double variance = ownStatistics ? variances[c] : weights[at() + 3 * count + c];
      channels.mean[c] = ownStatistics ? (float) means[c] : weights[at() + 2 * count + c];
      channels.scale[c] = (float) (1 / Math.sqrt(Math.max(variance, 0) + BatchNorm.EPSILON));
    }
    System.arraycopy(weights, at(), channels.gain, 0, count);
    System.arraycopy(weights, at() + count, channels.shift, 0, count);
    Matrix out = outputBuffer();
    for (int from = 0, size = rows.size(); from < size; from += piece) {
      KERNELS.normalise(channels, rows.data, out.data, from, Math.min(size, from + piece), 0);
    }
    return out;
  }

  /** Distances from the first values lose less to rounding than the values themselves would. */
  private void measure(Matrix rows) {
    System.arraycopy(rows.data, 0, channels.mean, 0, count);
    clear();
    for (int from = 0, size = rows.size(); from < size; from += piece) {
      KERNELS.moments(channels, rows.data, from, Math.min(size, from + piece), 0);
      addPiece();
    }
    double share = (double) count / rows.size();
    for (int c = 0; c < count; c++) {
      double distance = share * sums[c];
      means[c] = channels.mean[c] + distance;
      variances[c] = share * products[c] - distance * distance;
    }
  }

  @Override
  protected Matrix adjoint(
      float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
    float[] in = input().data;
    int size = error.size();
    clear();
    for (int from = 0; from < size; from += piece) {
      KERNELS.sumErrors(channels, in, error.data, from, Math.min(size, from + piece), 0);
      addPiece();
    }
    // Every value also moves its batch's mean and variance, unless those are the stored ones.
    double share = ownStatistics ? (double) count / size : 0;
    for (int c = 0; c < count; c++) {
      channels.sums[c] = (float) (share * sums[c]);
      channels.products[c] = (float) (share * products[c]);
      channels.slope[c] = weights[at() + c] * channels.scale[c];
    }
    if (gradient != null) {
      for (int c = 0; c < count; c++) {
        gradient[at() + c] = (float) products[c];
        gradient[at() + count + c] = (float) sums[c];
      }
      Arrays.fill(gradient, at() + 2 * count, at() + 4 * count, 0);
    }
    if (!toInput) {
      return error;
    }
    Matrix below = inputErrorBuffer();
    for (int from = 0; from < size; from += piece) {
      KERNELS.carry(channels, in, error.data, below.data, from, Math.min(size, from + piece), 0);
    }
    return below;
  }

  private void clear() {
    Arrays.fill(sums, 0);
    Arrays.fill(products, 0);
  }

  private void addPiece() {
    for (int c = 0; c < count; c++) {
      sums[c] += channels.sums[c];
      products[c] += channels.products[c];
    }
  }
}
