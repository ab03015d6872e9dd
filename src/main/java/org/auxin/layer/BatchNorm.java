package org.auxin.layer;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * Batch normalisation of each channel. Training keeps no running averages, so a forward pass has no
 * side effect; {@link BatchNormCalibration} measures the statistics for prediction.
 */
public record BatchNorm(Shape input) implements Layer {
  private static final double EPSILON = 1e-5;

  @Override
  public int parameters() {
    return 4 * input.channels();
  }

  @Override
  public List<ParameterSpec> parameterSpecs(String prefix, int at) {
    int channels = input.channels();
    return List.of(
        new ParameterSpec(prefix + "gain", ParameterSpec.Kind.BIAS, at, 1, channels),
        new ParameterSpec(prefix + "shift", ParameterSpec.Kind.BIAS, at + channels, 1, channels),
        new ParameterSpec(
            prefix + "mean", ParameterSpec.Kind.STATISTIC, at + 2 * channels, 1, channels),
        new ParameterSpec(
            prefix + "variance", ParameterSpec.Kind.STATISTIC, at + 3 * channels, 1, channels));
  }

  @Override
  public void initialise(float[] weights, int at, SplittableRandom random) {
    int channels = input.channels();
    Arrays.fill(weights, at, at + channels, 1);
    Arrays.fill(weights, at + 3 * channels, at + 4 * channels, 1);
  }

  @Override
  public Trace trace(int at) {
    return new Normalising(this, at);
  }

  /** Sets {@code sums} and {@code squares} to each channel's totals over rows and positions. */
  static void moments(Matrix rows, double[] sums, double[] squares) {
    Arrays.fill(sums, 0);
    Arrays.fill(squares, 0);
    for (int from = 0; from < rows.size(); from += sums.length) {
      for (int c = 0; c < sums.length; c++) {
        double value = rows.data[from + c];
        sums[c] += value;
        squares[c] += value * value;
      }
    }
  }

  private static final class Normalising extends Trace {
    private final int channels;
    private final double[] sums;
    private final double[] products;
    private final float[] mean;
    private final float[] inverseDeviation;
    private final RowBuffer standardised;
    private boolean ownStatistics;

    Normalising(BatchNorm norm, int at) {
      super(norm, at);
      channels = norm.input.channels();
      sums = new double[channels];
      products = new double[channels];
      mean = new float[channels];
      inverseDeviation = new float[channels];
      standardised = new RowBuffer(norm.input.size());
    }

    @Override
    protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
      ownStatistics = pass.mode() != Pass.Mode.PREDICT;
      if (ownStatistics) {
        moments(rows, sums, products);
      }
      int count = Math.max(1, rows.size() / channels);
      for (int c = 0; c < channels; c++) {
        double centre = ownStatistics ? sums[c] / count : weights[at() + 2 * channels + c];
        double variance =
            ownStatistics
                ? products[c] / count - centre * centre
                : weights[at() + 3 * channels + c];
        mean[c] = (float) centre;
        inverseDeviation[c] = (float) (1 / Math.sqrt(Math.max(variance, 0) + EPSILON));
      }
      float[] unit = standardised.rows(rows.rows).data;
      Matrix out = outputBuffer();
      for (int from = 0; from < rows.size(); from += channels) {
        for (int c = 0; c < channels; c++) {
          unit[from + c] = (rows.data[from + c] - mean[c]) * inverseDeviation[c];
          out.data[from + c] = unit[from + c] * weights[at() + c] + weights[at() + channels + c];
        }
      }
      return out;
    }

    @Override
    protected Matrix adjoint(
        float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
      float[] unit = standardised.rows(error.rows).data;
      Arrays.fill(sums, 0);
      Arrays.fill(products, 0);
      for (int from = 0; from < error.size(); from += channels) {
        for (int c = 0; c < channels; c++) {
          sums[c] += error.data[from + c];
          products[c] += error.data[from + c] * unit[from + c];
        }
      }
      if (gradient != null) {
        for (int c = 0; c < channels; c++) {
          gradient[at() + c] = (float) products[c];
          gradient[at() + channels + c] = (float) sums[c];
        }
        Arrays.fill(gradient, at() + 2 * channels, at() + 4 * channels, 0);
      }
      // Every value also moves its batch's mean and variance, unless those are the stored ones.
      double share = ownStatistics ? (double) channels / error.size() : 0;
      Matrix below = inputErrorBuffer();
      for (int from = 0; from < error.size(); from += channels) {
        for (int c = 0; c < channels; c++) {
          double own = error.data[from + c] - share * (sums[c] + unit[from + c] * products[c]);
          below.data[from + c] = (float) own * weights[at() + c] * inverseDeviation[c];
        }
      }
      return below;
    }
  }
}
