package org.auxin.network.rule.energy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.auxin.layer.ParameterSpec;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.TinyNetwork;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Continual updates against plain double-precision dynamics and a closed form. */
class VectorFieldTest {
  private static final String FIELD =
      "rule=continual-ep continual-ep.vector-field=true network.loss=squared ";
  private static final int ROWS = 6;

  @Test
  void eachWeightFollowsTheChangeOfTheStateThatItFeeds() {
    double rate = 0.05;
    double beta = 0.5;
    TinyNetwork probe =
        TinyNetwork.of(
            FIELD
                + "layers=7,5 network.activation=sigmoid continual-ep.angle=60"
                + " continual-ep.nudging=one-sided continual-ep.free-steps=30"
                + " continual-ep.nudged-steps=5 continual-ep.inner-rate=0.05"
                + " continual-ep.nudge=outside");
    List<ParameterSpec> specs = probe.network().parameterSpecs();
    double[] weights = new Matrix(probe.weights(), 0, 1, probe.network().parameters()).toDoubles();
    double[][] states = {
      probe.batch().inputs().toDoubles(),
      new double[ROWS * 7],
      new double[ROWS * 5],
      new double[ROWS * 3]
    };
    for (int step = 0; step < 35; step++) {
      double[][] next = step(specs, weights, states, step < 30 ? 0 : beta);
      for (int k = 0; step >= 30 && k < 3; k++) {
        learn(specs, k, weights, states, next, rate / beta / ROWS);
      }
      states = next;
    }
    float[] expected = probe.weights();
    for (int i = 0; i < expected.length; i++) {
      expected[i] = (float) ((expected[i] - weights[i]) * ROWS / rate);
    }
    float[] found = probe.gradient();
    for (int spec : new int[] {0, 1, 2, 3, 4, 5, 6, 8}) {
      assertThat(
              TinyNetwork.gap(
                  specs.get(spec).in(found).copy().data, specs.get(spec).in(expected).copy().data))
          .as(specs.get(spec).name())
          .isLessThan(1e-3);
    }
    assertThat(
            TinyNetwork.gap(specs.get(6).in(found).copy().data, specs.get(2).in(found).copy().data))
        .as("the two directions learn apart")
        .isGreaterThan(0.3);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 45, 90, 180})
  void theBackwardWeightsStartAtTheAngle(int degrees) {
    TinyNetwork probe = TinyNetwork.of(FIELD + "layers=100,100 continual-ep.angle=" + degrees);
    double[] forward = probe.network().parameterSpecs().get(2).in(probe.weights()).toDoubles();
    double[] backward = probe.network().parameterSpecs().get(6).in(probe.weights()).toDoubles();
    assertThat(Blas.dot(forward, backward) / Blas.dot(forward, forward))
        .isCloseTo(Math.cos(Math.toRadians(degrees)), within(0.04));
  }

  /**
   * A lone unit {@code s = theta / 2 + beta (y - s)}: each step of the state is the last times
   * {@code rate / (2 beta) - beta}. The rate is there only if the weight moves within the nudge.
   */
  @ParameterizedTest
  @CsvSource({"1, 0.3", "2, 0.3", "5, 0.3", "5, 0.01"})
  void aLoneUnitsStepsAreAGeometricSeries(int steps, double rate) {
    double beta = 0.2;
    TinyNetwork probe =
        TinyNetwork.of(
            "rule=continual-ep layers=none network.loss=squared continual-ep.nudge=outside"
                + " continual-ep.nudging=one-sided continual-ep.beta=0.2 continual-ep.inner-rate="
                + rate
                + " continual-ep.nudged-steps="
                + steps);
    float[] weights = new float[probe.network().parameters()];
    int bias = probe.network().parameterSpecs().get(1).offset();
    weights[bias] = 0.5f;
    double ratio = rate / (2 * beta) - beta;
    assertThat(
            (double)
                probe
                    .gradient(weights, TinyNetwork.batch(new Matrix(1, TinyNetwork.WIDTH), 1, 0))[
                    bias])
        .isCloseTo(-(1 - 0.25) * (1 - Math.pow(ratio, steps)) / (1 - ratio), within(1e-5));
  }

  /** Matrix k joins state k to state k + 1, and its backward twin is four tensors later. */
  private static double[][] step(
      List<ParameterSpec> specs, double[] weights, double[][] states, double beta) {
    double[][] next = states.clone();
    for (int k = 0; k < 3; k++) {
      ParameterSpec up = specs.get(2 * k);
      next[k + 1] = new double[states[k + 1].length];
      for (int at = 0; at < next[k + 1].length; at++) {
        int row = at / up.columns();
        int unit = at % up.columns();
        double input = weights[up.end() + unit];
        for (int i = 0; i < up.rows(); i++) {
          input += states[k][row * up.rows() + i] * weights[up.offset() + i * up.columns() + unit];
        }
        for (int j = 0; k < 2 && j < specs.get(2 * k + 6).columns(); j++) {
          ParameterSpec down = specs.get(2 * k + 6);
          input +=
              states[k + 2][row * down.columns() + j]
                  * weights[down.offset() + unit * down.columns() + j];
        }
        double nudge = k == 2 ? beta * ((unit == row % 3 ? 1 : 0) - states[3][at]) : 0;
        next[k + 1][at] = 1 / (1 + Math.exp(2 - 4 * input)) + nudge;
      }
    }
    return next;
  }

  private static void learn(
      List<ParameterSpec> specs,
      int k,
      double[] weights,
      double[][] old,
      double[][] next,
      double scale) {
    ParameterSpec up = specs.get(2 * k);
    for (int at = 0; at < old[k + 1].length; at++) {
      int unit = at % up.columns();
      double change = scale * (next[k + 1][at] - old[k + 1][at]);
      weights[up.end() + unit] += change;
      for (int i = 0; i < up.rows(); i++) {
        int below = at / up.columns() * up.rows() + i;
        weights[up.offset() + i * up.columns() + unit] += change * old[k][below];
        if (k > 0) {
          weights[specs.get(2 * k + 4).offset() + i * up.columns() + unit] +=
              scale * (next[k][below] - old[k][below]) * old[k + 1][at];
        }
      }
    }
  }
}
