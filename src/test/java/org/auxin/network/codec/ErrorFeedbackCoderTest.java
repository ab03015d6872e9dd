package org.auxin.network.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.ArrayList;
import java.util.List;
import org.auxin.compress.Route;
import org.auxin.math.Blas;
import org.auxin.math.RandomStreams;
import org.auxin.network.Codec;
import org.auxin.network.ErrorFeedbackConfig;
import org.auxin.rounds.Bundle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Error feedback and the weighing of parts. */
class ErrorFeedbackCoderTest {
  private static final int COUNT = 2048;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "codec=dithered dithered.feedback=0.3",
        "codec=qcs",
        "codec=qcs qcs.estimate=unbiased",
        "codec=linear"
      })
  void whatArrivedAndTheResidualAddUpToWhatWasMeant(String settings) {
    ErrorFeedbackCoder coder = new ErrorFeedbackCoder(TestVectors.codec(settings), 2, new Bundle());
    float[] meant = new float[COUNT];
    float[] arrived = new float[COUNT];
    for (int step = 0; step < 20; step++) {
      float[] values = TestVectors.gaussians(COUNT + 3, step);
      Blas.axpy(COUNT, 1, values, 3, meant, 0);
      coder.addTo(coder.pack(values, 3, COUNT, "s", RandomStreams.mix(1, step)), arrived, 0, COUNT);
    }
    assertThat(TestVectors.distance(arrived, meant)).isGreaterThan(1);
    Blas.axpy(COUNT, 1, coder.save().floats("residual/s"), 0, arrived, 0);
    assertThat(arrived).containsExactly(meant, within(1e-3f));
  }

  /** With gamma = 3, the best share of a quarter holds the residual at gamma (1 + gamma). */
  @Test
  void weightedFeedbackSettlesWhereWholeFeedbackTriples() {
    double[] weighted = residuals(0.25, 200);
    double mean = 0;
    for (int step = 100; step < 200; step++) {
      mean += weighted[step] / 100;
    }
    assertThat(mean).isCloseTo(12, withinPercentage(5));
    double[] whole = residuals(1, 20);
    assertThat(Math.pow(whole[19] / whole[9], 0.1)).isCloseTo(3, withinPercentage(5));
  }

  @Test
  void aLonePartitionLosesNothing() {
    ErrorFeedbackCoder coder =
        new ErrorFeedbackCoder(TestVectors.codec("codec=qcs"), 1, new Bundle());
    float[] values = TestVectors.gaussians(COUNT, 1);
    float[] out = new float[COUNT];
    coder.addTo(coder.pack(values, 0, COUNT, "s", 1), out, 0, COUNT);
    assertThat(out).isEqualTo(values);
  }

  /** Parts with the variances 1, 3 and 9. */
  @Test
  void inverseVarianceReachesTheLeastErrorThatAnyWeightsCan() {
    String codec = "codec=dithered dithered.levels=256 dithered.average=";
    assertThat(meanError(codec + "rows")).isCloseTo(13.0 / 9, withinPercentage(3));
    assertThat(meanError(codec + "inverse-variance"))
        .isCloseTo(1 / (1 + 1.0 / 3 + 1.0 / 9), withinPercentage(3));
  }

  /** Parts of unequal rows that agree row for row, so that every cell can be inferred. */
  @Test
  void aNestedPartIsGuessedFromTheOthersMeanTimesItsRows() {
    ErrorFeedbackCoder coder =
        new ErrorFeedbackCoder(
            TestVectors.codec("codec=nested nested.levels=65 nested.cell=9"), 4, new Bundle());
    float[] row = TestVectors.gaussians(COUNT, 1);
    List<Bundle> parts = new ArrayList<>();
    long[] rows = {3, 20, 5, 0};
    for (int sender = 0; sender < 4; sender++) {
      parts.add(
          coder.contribute(
              times(rows[sender], row), 0, COUNT, rows[sender], new Route("", 1, sender, 0, 4)));
    }
    assertThat(TestVectors.bytes(parts.get(1)))
        .isLessThan(TestVectors.bytes(parts.get(2)) * 6 / 10);
    float[] sums = new float[COUNT];
    assertThat(coder.pool(parts, sums, "")).isEqualTo(28);
    assertThat(TestVectors.distance(sums, times(28, row)))
        .isLessThan(1e-3 * TestVectors.square(sums));
  }

  private static float[] times(long factor, float[] values) {
    float[] product = new float[values.length];
    Blas.axpy(values.length, factor, values, 0, product, 0);
    return product;
  }

  private static double meanError(String settings) {
    ErrorFeedbackCoder coder = new ErrorFeedbackCoder(TestVectors.codec(settings), 3, new Bundle());
    double error = 0;
    for (int step = 0; step < 60; step++) {
      float[] truth = TestVectors.gaussians(COUNT, -step - 1);
      List<Bundle> parts = new ArrayList<>();
      for (int sender = 0; sender < 3; sender++) {
        float[] values = truth.clone();
        float deviation = (float) Math.pow(3, sender / 2.0);
        Blas.axpy(COUNT, deviation, TestVectors.gaussians(COUNT, 3 * step + sender), 0, values, 0);
        parts.add(coder.contribute(values, 0, COUNT, 1, new Route("", step, sender, 0, 3)));
      }
      float[] sums = new float[COUNT];
      coder.pool(parts, sums, "s");
      error += step < 20 ? 0 : TestVectors.distance(sums, times(3, truth)) / 9 / COUNT / 40;
    }
    return error;
  }

  /** The residual's square over a constant gradient's, step by step. */
  private static double[] residuals(double feedback, int steps) {
    Codec codec = new LinearCode(4, 1, true, new ErrorFeedbackConfig(feedback, false));
    ErrorFeedbackCoder coder = new ErrorFeedbackCoder(codec, 2, new Bundle());
    float[] gradient = TestVectors.gaussians(COUNT, 1);
    double[] ratios = new double[steps];
    for (int step = 0; step < steps; step++) {
      coder.pack(gradient, 0, COUNT, "s", RandomStreams.mix(2, step));
      ratios[step] =
          TestVectors.square(coder.save().floats("residual/s")) / TestVectors.square(gradient);
    }
    return ratios;
  }
}
