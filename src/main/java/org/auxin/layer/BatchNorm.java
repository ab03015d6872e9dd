package org.auxin.layer;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Batch normalisation of each channel. Training keeps no running averages, so a forward pass has no
 * side effect; {@link BatchNormCalibration} measures the statistics for prediction.
 */
public record BatchNorm(Shape input) implements Layer {
  /** Added to each variance. */
  public static final double EPSILON = 1e-5;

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
    return new NormTrace(this, at, false);
  }
}
