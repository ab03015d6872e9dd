package org.auxin.network.optimizer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.SplittableRandom;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.auxin.layer.ParameterSpec;
import org.auxin.math.RandomStreams;
import org.auxin.network.GradientTransform;
import org.auxin.network.ParameterSlice;
import org.auxin.network.ToyProblems;
import org.auxin.network.TransformState;
import org.auxin.rounds.Bundle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** INNAprop's increment form against the thesis's printed update and its identities. */
class InnaPropTest {
  private static final ParameterSlice ONE =
      ParameterSlice.whole(List.of(new ParameterSpec("w", ParameterSpec.Kind.WEIGHT, 0, 1, 1)));

  /** One weight, whose stepper is reopened from its saved state at every step. */
  private static final class Walk {
    private final GradientTransform update;
    private final float[] weight = {1};
    private Bundle state = new Bundle();

    Walk(GradientTransform update) {
      this.update = update;
    }

    double step(double gradient, double rateFactor) {
      float[] direction = {(float) gradient};
      TransformState transformState = update.init(ONE, state);
      transformState.update(
          direction, new TransformState.Step(weight, rateFactor, 1, new Bundle()));
      state = transformState.save().copy();
      weight[0] += direction[0];
      return weight[0];
    }
  }

  @Property(seed = "1", tries = 10)
  void followsThePrintedUpdate(@ForAll long seed, @ForAll boolean slow) {
    double alpha = slow ? 2 : 0.1;
    double beta = slow ? 2 : 0.9;
    Walk walk = new Walk(new InnaProp(0.02, alpha, beta, 0.99, 1e-3, 0.1));
    SplittableRandom random = new SplittableRandom(seed);
    double theta = 1;
    double psi = 1 - alpha * beta;
    double v = 0;
    for (int k = 1; k <= 200; k++) {
      double rateFactor = random.nextDouble();
      double learningRate = 0.02 * rateFactor;
      double g = random.nextGaussian();
      theta *= 1 - 0.1 * learningRate;
      v = 0.99 * v + 0.01 * g * g;
      double u = g / (Math.sqrt(v / (1 - Math.pow(0.99, k))) + 1e-3);
      psi = (1 - learningRate / beta) * psi + learningRate * (1 / beta - alpha) * theta;
      theta =
          (1 + learningRate * (1 - alpha * beta) / (beta - learningRate)) * theta
              - learningRate / (beta - learningRate) * psi
              - learningRate * beta * u;
      assertThat(walk.step(g, rateFactor)).isCloseTo(theta, within(1e-5));
    }
  }

  @ParameterizedTest
  @CsvSource({"0, 0.91, 0.8109, 0.702791", "0.1, 0.8989889, 0.7889890, 0.6703015"})
  void takesTheKnownFirstSteps(double decay, double first, double second, double third) {
    Walk walk = new Walk(new InnaProp(0.1, 0.1, 0.9, 0.999, 1e-8, decay));
    assertThat(new double[] {walk.step(1, 1), walk.step(1, 1), walk.step(1, 1)})
        .containsExactly(new double[] {first, second, third}, within(1e-6));
  }

  @Test
  void isAdamWithoutMomentumWhenAlphaAndBetaAreOne() {
    Walk inna = new Walk(new InnaProp(0.05, 1, 1, 0.99, 1e-8, 0.1));
    Walk adam = new Walk(new Adam(0.05, 0, 0.99, 1e-8, 0.1, true));
    for (double g : RandomStreams.gaussians(50, new SplittableRandom(1))) {
      assertThat(inna.step(g, 1)).isCloseTo(adam.step(g, 1), within(1e-5));
    }
  }

  @Test
  void doesNotDriftWithoutAGradient() {
    Walk walk = new Walk(new InnaProp(1e-3, 0.1, 0.9, 0.999, 1e-8, 0));
    for (int k = 0; k < 2000; k++) {
      assertThat(walk.step(0, 1)).isEqualTo(1);
    }
  }

  /** Adam's would stay at the rate. */
  @Test
  void underAConstantGradientTheStepGrowsToTheRateOverAlpha() {
    Walk walk = new Walk(new InnaProp(0.1, 0.25, 0.9, 0.9, 1e-8, 0));
    for (int k = 0; k < 400; k++) {
      walk.step(3, 1);
    }
    assertThat(walk.step(3, 1) - walk.step(3, 1)).isCloseTo(0.4, within(1e-3));
  }

  @Test
  void refusesFrictionThatOvershoots() {
    assertThatThrownBy(
            () -> ToyProblems.config("optimizer=innaprop innaprop.rate=0.6 innaprop.alpha=2"))
        .hasMessageContaining("must be below 1");
  }
}
