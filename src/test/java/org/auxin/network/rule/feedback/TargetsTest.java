package org.auxin.network.rule.feedback;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.function.Consumer;
import org.auxin.layer.Dense;
import org.auxin.layer.Layer;
import org.auxin.layer.Pass;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Sequential;
import org.auxin.layer.Shape;
import org.auxin.math.Blas;
import org.auxin.math.Cholesky;
import org.auxin.math.Matrix;
import org.auxin.network.Network;
import org.auxin.network.TinyNetwork;
import org.auxin.network.ToyProblems;
import org.auxin.rounds.Bundle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Target propagation on the linear network 4-6-4-2, where what the feedback should learn is known.
 */
class TargetsTest {
  private static final int[] WIDTHS = {4, 6, 4, 2};
  private static final int PROBES = 12;

  /** Small enough that a map's tanh is linear. */
  private static final float SIGMA = 0.003f;

  /** Noise whose second moment is exactly sigma^2 I, so that no expectation needs sampling. */
  private static final Consumer<Matrix> WHITE =
      noise -> {
        noise.fill(0);
        for (int row = 0; row < PROBES; row++) {
          noise.set(row, row % noise.columns, SIGMA * (float) Math.sqrt(noise.columns));
        }
      };

  private static TinyNetwork linear(String settings) {
    Layer[] blocks = new Layer[WIDTHS.length - 1];
    Arrays.setAll(blocks, i -> Sequential.of(new Dense(Shape.flat(WIDTHS[i]), WIDTHS[i + 1], 1)));
    return new TinyNetwork(
        new Network(Sequential.of(blocks), PlainLoss.SQUARED, ToyProblems.config(settings).rule()),
        2);
  }

  private static Matrix matrix(TinyNetwork probe, int block) {
    return probe.network().parameterSpecs().get(2 * block).in(probe.weights());
  }

  /** The learner after a forward pass that leaves every activity at zero. */
  private static TargetLearner atRest(TinyNetwork probe) {
    TargetLearner learner = (TargetLearner) probe.learner(new Bundle());
    learner.tape().forward(probe.weights(), new Matrix(PROBES, WIDTHS[0]), Pass.PREDICT);
    return learner;
  }

  /** Gradient descent on map i, with a decay; returns its matrix. */
  private static Matrix fit(
      TinyNetwork probe, TargetLearner learner, int i, int inputs, float decay) {
    FeedbackMap map = learner.maps.get(i);
    float[] weights = probe.weights();
    for (int step = 0; step < 6000; step++) {
      learner.addFeedbackGradient(i, weights, WHITE);
      for (int j = 0; j < inputs * WIDTHS[i + 1]; j++) {
        map.weights[j] -=
            0.3f * (map.gradient[j] / (SIGMA * SIGMA * PROBES) + decay * map.weights[j]);
      }
      Arrays.fill(map.gradient, 0);
    }
    return new Matrix(map.weights, 0, inputs, WIDTHS[i + 1]);
  }

  @Test
  void theLocalDifferenceLossPullsFeedbackToTheTranspose() {
    TinyNetwork probe = linear("rule=scaled-dtp");
    TargetLearner learner = atRest(probe);
    learner.addFeedbackGradient(0, probe.weights(), WHITE);
    FeedbackMap map = learner.maps.get(0);
    float[] forward = matrix(probe, 1).copy().data;
    for (int j = 0; j < forward.length; j++) {
      assertThat(map.gradient[j] / (SIGMA * SIGMA * PROBES))
          .isCloseTo(map.weights[j] - forward[j], within(1e-4f));
    }
  }

  @Test
  void withTransposedFeedbackTargetsGiveBackpropsGradient() {
    TinyNetwork probe = linear("rule=scaled-dtp scaled-dtp.step=0.7");
    float[] exact = linear("rule=backprop").gradient();
    assertThat(TinyNetwork.gap(probe.gradient(), exact)).isGreaterThan(0.3);
    TargetLearner learner = (TargetLearner) probe.learner(new Bundle());
    for (int i = 0; i < 2; i++) {
      new Matrix(learner.maps.get(i).weights, 0, WIDTHS[i + 1], WIDTHS[i + 2])
          .copyFrom(matrix(probe, i + 1));
    }
    float[] gradient = new float[exact.length];
    learner.learn(probe.weights(), probe.batch(), gradient);
    assertThat(TinyNetwork.gap(gradient, exact)).isLessThan(1e-5);
  }

  @ParameterizedTest
  @ValueSource(strings = {"dtp", "ddtp", "ddtp ddtp.feedback=rhl", "scaled-dtp"})
  void withNoErrorEveryTargetIsTheActivity(String rule) {
    TinyNetwork probe = TinyNetwork.of("task=regress layers=7,5 rule=" + rule);
    Matrix inputs = probe.batch().inputs().top(1);
    double output =
        probe.network().blocks().trace(0).forward(probe.weights(), inputs, Pass.PREDICT).get(0, 0);
    assertThat(
            new Matrix(
                    probe.gradient(probe.weights(), TinyNetwork.batch(inputs, 1, output)),
                    0,
                    1,
                    probe.network().parameters())
                .squaredNorm(0))
        .isZero();
  }

  /**
   * The map is fitted to invert the block above at one row. What is left of the Gauss-Newton step
   * is of second order.
   */
  @Test
  void withAnExactInverseTheTargetIsTheGaussNewtonStepToSecondOrder() {
    assertThat(missOfGaussNewton(0.2) / missOfGaussNewton(0.1)).isCloseTo(4, within(0.4));
  }

  private static double missOfGaussNewton(double step) {
    TinyNetwork probe = new TinyNetwork(TinyNetwork.of("rule=dtp layers=3,3").network(), 1);
    TargetLearner learner = (TargetLearner) probe.learner(new Bundle());
    float[] weights = probe.weights();
    // Small weights below keep the activities well inside the range of the map's tanh.
    Blas.scale(probe.network().blocks().offset(1), 0.3f, weights, 0);
    learner.tape().forward(weights, probe.batch().inputs(), Pass.PREDICT);
    Matrix below = learner.tape().traces().get(0).output();
    Matrix above = learner.tape().traces().get(1).output();
    Matrix jacobian = matrix(probe, 1).copy();
    for (int i = 0; i < 9; i++) {
      jacobian.data[i] *= 1 - above.get(0, i % 3) * above.get(0, i % 3);
    }
    Matrix inverse = Matrix.of(inverse(jacobian, 0), 3, 3);
    Matrix map = new Matrix(learner.maps.get(0).weights, 0, 4, 3);
    for (int unit = 0; unit < 3; unit++) {
      float activity = below.get(0, unit);
      float bias = (float) (Math.log((1 + activity) / (1 - activity)) / 2);
      for (int i = 0; i < 3; i++) {
        map.set(i, unit, inverse.get(i, unit) / (1 - activity * activity));
        bias -= above.get(0, i) * map.get(i, unit);
      }
      map.set(3, unit, bias);
    }
    Matrix push =
        times(Matrix.of(new double[] {0.1 * step, -0.05 * step, 0.08 * step}, 1, 3), jacobian);
    Matrix wanted = above.copy();
    Blas.axpy(3, 1, push.data, 0, wanted.data, 0);
    double[] miss = learner.shift(0, wanted).toDoubles();
    Blas.axpy(-1, times(push, inverse).toDoubles(), miss);
    return length(miss);
  }

  @Test
  void directLinearFeedbackConvergesToTheDampedPseudoInverse() {
    TinyNetwork probe = linear("rule=ddtp");
    assertThat(fit(probe, atRest(probe), 0, 2, 0.25f).toDoubles())
        .containsExactly(inverse(jacobian(probe), 0.25), within(1e-3));
  }

  @Test
  void layerwiseInversesMakeAnInverseThatOnlyTheDifferenceLossMakesShortest() {
    TinyNetwork plain = linear("rule=dtp");
    TargetLearner learner = atRest(plain);
    Matrix upper = fit(plain, learner, 1, 2, 0);
    Matrix lower = fit(plain, learner, 0, 4, 0);
    assertThat(upper.toDoubles()).containsExactly(inverse(matrix(plain, 2), 0), within(1e-2));
    assertThat(lower.toDoubles()).containsExactly(inverse(matrix(plain, 1), 0), within(1e-2));
    Matrix chained = times(upper, lower);
    assertThat(times(chained, jacobian(plain)).toDoubles())
        .containsExactly(new double[] {1, 0, 0, 1}, within(1e-2));
    double[] shortest = inverse(jacobian(plain), 0);
    assertThat(length(chained.toDoubles())).isGreaterThan(1.05 * length(shortest));

    TinyNetwork looped = linear("rule=dtp dtp.loss=drl");
    TargetLearner other = atRest(looped);
    assertThat(times(fit(looped, other, 1, 2, 0), fit(looped, other, 0, 4, 0)).toDoubles())
        .containsExactly(shortest, within(1e-2));
  }

  /** From the first hidden layer to the outputs. */
  private static Matrix jacobian(TinyNetwork probe) {
    return times(matrix(probe, 1), matrix(probe, 2));
  }

  /** {@code (J'J + ridge I)^-1 J'}, for J as inputs by outputs. */
  private static double[] inverse(Matrix jacobian, double ridge) {
    Matrix gram = new Matrix(jacobian.columns, jacobian.columns);
    Blas.transposedTimes(1, jacobian, jacobian, 0, gram);
    double[] transposed = new double[jacobian.size()];
    Arrays.setAll(transposed, i -> jacobian.get(i % jacobian.rows, i / jacobian.rows));
    return new Cholesky(gram.toDoubles(), gram.rows, ridge).solve(transposed);
  }

  private static Matrix times(Matrix a, Matrix b) {
    Matrix product = new Matrix(a.rows, b.columns);
    Blas.times(1, a, b, 0, product);
    return product;
  }

  private static double length(double[] values) {
    return Math.sqrt(Arrays.stream(values).map(value -> value * value).sum());
  }
}
