package org.auxin.network.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import org.auxin.compress.FittedLevels;
import org.auxin.layer.Dense;
import org.auxin.layer.Pass;
import org.auxin.layer.Sequential;
import org.auxin.layer.Shape;
import org.auxin.layer.Tape;
import org.auxin.math.Matrix;
import org.auxin.rounds.Bundle;
import org.junit.jupiter.api.Test;

/** ISGQ on one dense layer of 16 inputs and 16 units. */
class FactorCompressorTest {
  private static final int WIDTH = 16;
  private static final int WEIGHTS = WIDTH * WIDTH;
  private static final Sequential LAYER = Sequential.of(new Dense(Shape.flat(WIDTH), WIDTH, 1));

  /** One dither for both factors would be biased here, where they are equal. */
  @Test
  void ditheredFactorsAreUnbiasedWithTheStatedVariance() {
    int rows = 4;
    Matrix factor = factor(rows, 1);
    factor.data[0] = 4;
    TestVectors.Errors errors =
        TestVectors.Errors.of(
            product(factor, factor), 12_000, key -> sent("isgq.levels=3", factor, factor, key));
    assertThat(errors.biasOverChance()).isBetween(0.7, 1.3);
    double noise = 4.0 * 4 / 12;
    double expected =
        WEIGHTS * rows * noise * noise + 2 * WIDTH * noise * TestVectors.square(factor.data);
    assertThat(errors.error()).isCloseTo(expected, withinPercentage(2));
  }

  @Test
  void fineFactorsGiveTheGradient() {
    Matrix inputs = factor(5, 1);
    Matrix errors = factor(5, 2);
    assertThat(sent("isgq.levels=256", inputs, errors, 1))
        .containsExactly(product(inputs, errors), within(0.1f));
  }

  /** Quantising the gradient itself would fill every rank. */
  @Test
  void oneRowGivesRankOne() {
    float[] g = sent("isgq.levels=3", factor(1, 1), factor(1, 2), 1);
    for (int i = 0; i < WEIGHTS; i++) {
      assertThat(g[i] * g[0]).isCloseTo(g[i % WIDTH] * g[i - i % WIDTH], within(1e-4f));
    }
  }

  @Test
  void thePayloadGrowsWithTheRowsUntilTheGradientIsSmaller() {
    long[] bytes = new long[21];
    for (int rows : new int[] {2, 4, 6, 10, 20}) {
      bytes[rows] =
          TestVectors.bytes(packed("isgq.levels=16", factor(rows, 1), factor(rows, 2), 1));
    }
    // Two more rows of 32 values, at four bits each.
    assertThat(bytes[4] - bytes[2]).isEqualTo(bytes[6] - bytes[4]).isEqualTo(32);
    assertThat(bytes[20]).isEqualTo(bytes[10]);
  }

  @Test
  void fittedLevelsAreExactForFactorsOfTwoValues() {
    Matrix inputs = twoValued(factor(4, 1), 0, 1.5f);
    Matrix errors = twoValued(factor(4, 2), -0.25f, 2);
    assertThat(sent("isgq.factors=fitted", inputs, errors, 1))
        .containsExactly(product(inputs, errors), within(1e-3f));
  }

  @Test
  void eachHalfStepFindsTheLeastObjectiveForItsLevels() {
    Matrix inputs = factor(6, 1);
    Matrix errors = factor(6, 2);
    FittedLevels fit = new FittedLevels(inputs, errors);
    double[][] levels = {{-1, 2}, {-1, 1}};
    for (int context = 1; context < 5; context++) {
      double before = objective(inputs, errors, levels);
      int side = context % 2;
      levels[side] = fit.best(levels[1 - side], side == 0);
      double least = objective(inputs, errors, levels);
      assertThat(least).isLessThanOrEqualTo(before + 1e-3);
      for (int nudge = 0; nudge < 4; nudge++) {
        double[][] near = {levels[0].clone(), levels[1].clone()};
        near[side][nudge / 2] += nudge % 2 == 0 ? 0.01 : -0.01;
        assertThat(objective(inputs, errors, near)).isGreaterThan(least);
      }
    }
  }

  @Test
  void fittedLevelsCopeWithAnEmptyBin() {
    Matrix errors = twoValued(factor(4, 2), 0, 0);
    assertThat(TestVectors.square(sent("isgq.factors=fitted", factor(4, 1), errors, 1))).isZero();
  }

  private static double objective(Matrix inputs, Matrix errors, double[][] levels) {
    float[] truth = product(inputs, errors);
    float[] fitted =
        product(
            twoValued(inputs, (float) levels[0][0], (float) levels[0][1]),
            twoValued(errors, (float) levels[1][0], (float) levels[1][1]));
    double sum = 0;
    for (int i = 0; i < WEIGHTS; i++) {
      sum += truth[i] - fitted[i];
    }
    return TestVectors.distance(truth, fitted) + sum * sum / WEIGHTS;
  }

  private static Matrix twoValued(Matrix factor, float low, float high) {
    Matrix copy = factor.copy();
    for (int i = 0; i < copy.size(); i++) {
      copy.data[i] = copy.data[i] > 0 ? high : low;
    }
    return copy;
  }

  private static Matrix factor(int rows, long seed) {
    return new Matrix(TestVectors.gaussians(rows * WIDTH, seed), 0, rows, WIDTH);
  }

  private static float[] product(Matrix inputs, Matrix errors) {
    double[] sums = new double[WEIGHTS];
    for (int i = 0; i < WEIGHTS * inputs.rows; i++) {
      int row = i / WEIGHTS;
      sums[i % WEIGHTS] +=
          (double) inputs.get(row, i % WEIGHTS / WIDTH) * errors.get(row, i % WIDTH);
    }
    return Matrix.of(sums, 1, WEIGHTS).data;
  }

  private static FactorCompressor factors(String option) {
    return new FactorCompressor(
        (Isgq) TestVectors.codec("codec=isgq " + option),
        LAYER.parameterSpecs("", 0),
        new Bundle());
  }

  private static Bundle packed(String option, Matrix inputs, Matrix errors, long key) {
    Tape tape = LAYER.trace(0);
    float[] weights = new float[LAYER.parameters()];
    float[] gradient = weights.clone();
    tape.forward(weights, inputs, Pass.PREDICT);
    tape.gradient(weights, errors, gradient);
    return factors(option).contribute(gradient, tape, inputs.rows, key, 0).copy();
  }

  private static float[] sent(String option, Matrix inputs, Matrix errors, long key) {
    float[] sums = new float[LAYER.parameters()];
    factors(option).pool(List.of(packed(option, inputs, errors, key)), sums);
    return Arrays.copyOf(sums, WEIGHTS);
  }
}
