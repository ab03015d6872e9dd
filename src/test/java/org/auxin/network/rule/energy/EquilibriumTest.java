package org.auxin.network.rule.energy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Pass;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.TinyNetwork;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EquilibriumTest {
  private static final String SETTLED =
      "rule=ep network.activation=sigmoid ep.free-steps=100 ep.nudged-steps=100 ";
  private static final String CONTINUAL =
      "rule=continual-ep network.activation=sigmoid network.loss=squared layers=7,5"
          + " continual-ep.nudging=one-sided continual-ep.free-steps=60 continual-ep.nudged-steps=5"
          + " ";

  @ParameterizedTest
  @ValueSource(
      strings = {"layers=7,5", "layers=7,5 network.loss=squared", "layers=conv2,conv3,pool,5"})
  void aFaintNudgeGivesTheGradientOfTheSettledLoss(String network) {
    TinyNetwork probe = TinyNetwork.of(SETTLED + network + " ep.beta=0.02");
    float[] gradient = probe.gradient();
    for (ParameterSpec spec : probe.network().parameterSpecs()) {
      assertThat(
              TinyNetwork.slopeRatio(
                  probe::loss, probe.weights(), gradient, spec.offset(), spec.end()))
          .as(spec.name())
          .isCloseTo(1, within(0.03));
    }
  }

  @Test
  void thePredictionIsTheSettledStateAndNoForwardPass() {
    TinyNetwork probe = TinyNetwork.of("rule=ep layers=7,5");
    Matrix forward =
        probe
            .network()
            .blocks()
            .trace(0)
            .forward(probe.weights(), probe.batch().inputs(), Pass.PREDICT);
    double oneStepShort =
        TinyNetwork.of("rule=ep layers=7,5 ep.free-steps=2").loss(probe.weights());
    assertThat(Math.abs(probe.loss(probe.weights()) - probe.loss(forward))).isGreaterThan(0.01);
    assertThat(probe.loss(probe.weights())).as("feedback counts").isNotEqualTo(oneStepShort);
  }

  @Test
  void theOneSidedBiasIsOfFirstOrderAndTheSymmetricOfSecond() {
    float[] exact = TinyNetwork.of(SETTLED + "layers=7,5 ep.beta=0.005").gradient();
    assertThat(bias("one-sided", 0.1, exact) / bias("one-sided", 0.05, exact))
        .isCloseTo(2, within(0.2));
    assertThat(bias("symmetric", 0.1, exact) / bias("symmetric", 0.05, exact))
        .isCloseTo(4, within(0.5));
  }

  private static double bias(String nudging, double beta, float[] exact) {
    return TinyNetwork.gap(
        TinyNetwork.of(SETTLED + "layers=7,5 ep.beta=" + beta + " ep.nudging=" + nudging)
            .gradient(),
        exact);
  }

  @Test
  void theSymmetricEstimateIsTheMeanOfBothSignsAtAnyNudge() {
    String brief = "rule=ep layers=7,5 ep.beta=0.7 ep.nudged-steps=3 ep.nudging=";
    TinyNetwork random = TinyNetwork.of(brief + "random-sign");
    float[] plus = random.gradient(random.weights(), random.batch(1));
    float[] mean = random.gradient(random.weights(), random.batch(-1));
    assertThat(plus).isEqualTo(TinyNetwork.of(brief + "one-sided").gradient()).isNotEqualTo(mean);
    for (int i = 0; i < mean.length; i++) {
      mean[i] = (mean[i] + plus[i]) / 2;
    }
    assertThat(TinyNetwork.gap(TinyNetwork.of(brief + "symmetric").gradient(), mean))
        .isLessThan(1e-5);
  }

  @ParameterizedTest
  @CsvSource({
    "1, false",
    "2, false",
    "3, false",
    "4, false",
    "1, true",
    "2, true",
    "3, true",
    "4, true"
  })
  void eachNudgedStepAddsOneStepOfBackpropagationThroughTime(int steps, boolean continual) {
    TinyNetwork probe =
        TinyNetwork.of(
            continual
                ? CONTINUAL
                    + "continual-ep.inner-rate=1e-6 continual-ep.beta=0.005"
                    + " continual-ep.nudged-steps="
                    + steps
                : SETTLED
                    + "layers=7,5 network.loss=squared ep.beta=0.02 ep.nudged-steps="
                    + steps);
    EquilibriumDynamics dynamics =
        new EquilibriumDynamics(
            ((Equilibrium) probe.network().rule()).physics(), probe.network().blocks());
    double ratio =
        TinyNetwork.slopeRatio(
            weights -> {
              dynamics.free(probe.weights(), probe.batch().inputs());
              dynamics.net.refresh(0, weights);
              dynamics.net.refreshUpper(weights);
              dynamics.net.sweep(weights, dynamics, steps);
              return probe.loss(dynamics.net.states[2]);
            },
            probe.weights(),
            probe.gradient(),
            0,
            probe.network().parameters());
    assertThat(ratio).isCloseTo(1, within(0.01));
  }

  @Test
  void untiedWeightsCloseTheirGapAtTheRateOfTheDecay() {
    TinyNetwork probe = TinyNetwork.of("rule=ep layers=7,5 ep.untied=true ep.decay=0.2");
    float[] weights = probe.weights();
    ParameterSpec forward = probe.network().parameterSpecs().get(2);
    ParameterSpec backward = probe.network().parameterSpecs().get(6);
    float[] before = weights.clone();
    for (int step = 0; step < 10; step++) {
      Blas.axpy(
          weights.length,
          -0.5f / probe.rows(),
          probe.gradient(weights, probe.batch()),
          0,
          weights,
          0);
    }
    for (int i = 0; i < forward.size(); i++) {
      float gap = before[forward.offset() + i] - before[backward.offset() + i];
      assertThat(weights[forward.offset() + i] - weights[backward.offset() + i])
          .isCloseTo(gap * (float) Math.pow(0.9, 10), within(1e-5f));
    }
    assertThat(probe.loss(before))
        .as("the backward weights carry the feedback")
        .isNotEqualTo(TinyNetwork.of("rule=ep layers=7,5").loss(before));
  }

  @Test
  void theContinualUpdateTendsToThePlainOneWithItsRate() {
    float[] plain = TinyNetwork.of(CONTINUAL.replace("continual-ep", "ep").strip()).gradient();
    double coarse =
        TinyNetwork.gap(
            TinyNetwork.of(CONTINUAL + "continual-ep.inner-rate=0.004").gradient(), plain);
    double fine =
        TinyNetwork.gap(
            TinyNetwork.of(CONTINUAL + "continual-ep.inner-rate=0.002").gradient(), plain);
    assertThat(fine).isGreaterThan(1e-3);
    assertThat(coarse / fine).isCloseTo(2, within(0.1));
  }

  @Test
  void theContinualUpdateIsWhatMovingEveryWeightAtEveryStepGives() {
    double learningRate = 0.05;
    double beta = 0.5;
    TinyNetwork probe =
        TinyNetwork.of(
            CONTINUAL
                + "continual-ep.inner-rate=0.05 continual-ep.beta=0.5 continual-ep.nudge=outside");
    List<ParameterSpec> parameterSpecs = probe.network().parameterSpecs();
    double[] weights = new Matrix(probe.weights(), 0, 1, probe.network().parameters()).toDoubles();
    Batch batch = probe.batch();
    double[][] states = {
      batch.inputs().toDoubles(), new double[6 * 7], new double[6 * 5], new double[6 * 3]
    };
    for (int step = 0; step < 60 + 5; step++) {
      double[][] next = step(parameterSpecs, weights, states, step < 60 ? 0 : beta);
      if (step >= 60) {
        addProducts(parameterSpecs, weights, next, learningRate / beta / 6);
        addProducts(parameterSpecs, weights, states, -learningRate / beta / 6);
      }
      states = next;
    }
    float[] expected = probe.weights();
    for (int i = 0; i < expected.length; i++) {
      expected[i] = (float) ((expected[i] - weights[i]) * 6 / learningRate);
    }
    assertThat(TinyNetwork.gap(probe.gradient(), expected)).isLessThan(1e-4);
  }

  /** The paper's dynamics in plain doubles. Matrix k joins state k to state k + 1. */
  private static double[][] step(
      List<ParameterSpec> parameterSpecs, double[] weights, double[][] states, double beta) {
    double[][] next = {states[0], null, null, null};
    for (int k = 0; k < 3; k++) {
      ParameterSpec matrix = parameterSpecs.get(2 * k);
      next[k + 1] = new double[states[k + 1].length];
      for (int at = 0; at < next[k + 1].length; at++) {
        int row = at / matrix.columns();
        int unit = at % matrix.columns();
        double input = weights[matrix.end() + unit];
        for (int i = 0; i < matrix.rows(); i++) {
          input +=
              states[k][row * matrix.rows() + i]
                  * weights[matrix.offset() + i * matrix.columns() + unit];
        }
        for (int j = 0; k < 2 && j < parameterSpecs.get(2 * k + 2).columns(); j++) {
          ParameterSpec above = parameterSpecs.get(2 * k + 2);
          input +=
              states[k + 2][row * above.columns() + j]
                  * weights[above.offset() + unit * above.columns() + j];
        }
        double nudge = k == 2 ? beta * ((unit == row % 3 ? 1 : 0) - states[3][at]) : 0;
        next[k + 1][at] = 1 / (1 + Math.exp(2 - 4 * input)) + nudge;
      }
    }
    return next;
  }

  private static void addProducts(
      List<ParameterSpec> parameterSpecs, double[] weights, double[][] states, double scale) {
    for (int k = 0; k < 3; k++) {
      ParameterSpec matrix = parameterSpecs.get(2 * k);
      for (int at = 0; at < states[k + 1].length; at++) {
        for (int i = 0; i <= matrix.rows(); i++) {
          double below =
              i == matrix.rows() ? 1 : states[k][at / matrix.columns() * matrix.rows() + i];
          weights[matrix.offset() + i * matrix.columns() + at % matrix.columns()] +=
              scale * below * states[k + 1][at];
        }
      }
    }
  }
}
