package org.auxin.network.rule.feedback;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import org.auxin.layer.Dense;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Pass;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Sequential;
import org.auxin.layer.Shape;
import org.auxin.layer.Trace;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Learner;
import org.auxin.network.Network;
import org.auxin.network.TinyNetwork;
import org.auxin.rounds.Bundle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FeedbackTest {
  /**
   * The upper matrices get a part that the one row's activities are orthogonal to. No activity or
   * error changes, but anything carried down through those matrices does.
   */
  @ParameterizedTest
  @CsvSource({
    "backprop, true",
    "dfa, false",
    "fixed-feedback, false",
    "hebbian-feedback, false",
    "svd-alignment svd-alignment.energy=1, false",
    "dtp, false",
    "dtp dtp.loss=drl, false",
    "ddtp, false",
    "ddtp ddtp.feedback=rhl, false",
    "scaled-dtp, false"
  })
  void theForwardWeightsTransposesAreNotUsed(String rule, boolean used) {
    TinyNetwork probe =
        new TinyNetwork(
            TinyNetwork.of("network.activation=tanh layers=7,5 rule=" + rule).network(), 1);
    float[] weights = probe.weights();
    Learner learner = probe.learner(new Bundle());
    float[] before = new float[weights.length];
    learner.learn(weights, probe.batch(), before);

    List<Trace> blocks = learner.tape().traces();
    boolean factored = rule.startsWith("svd");
    for (int k = 1; k <= 2; k++) {
      Matrix below = blocks.get(k - 1).output();
      Matrix changed =
          spec(probe, "layers." + k + ".0.weight" + (factored ? ".u" : "")).in(weights);
      changed.data[changed.offset] += 3 * below.get(0, 1);
      changed.data[changed.offset + (factored ? 1 : changed.columns)] -= 3 * below.get(0, 0);
    }
    ParameterSpec first = spec(probe, "layers.0.0.weight" + (factored ? ".u" : ""));
    double gap =
        TinyNetwork.gap(
            first.in(probe.gradient(weights, probe.batch())).copy().data,
            first.in(before).copy().data);
    assertThat(gap).isBetween(used ? 0.1 : 0, used ? 100 : 1e-4);
  }

  private static ParameterSpec spec(TinyNetwork probe, String name) {
    return probe.network().parameterSpecs().stream()
        .filter(spec -> spec.name().equals(name))
        .findFirst()
        .orElseThrow();
  }

  private static void descend(
      TinyNetwork probe, Learner learner, float[] weights, int steps, float learningRate) {
    float[] gradient = new float[weights.length];
    for (int step = 0; step < steps; step++) {
      learner.learn(weights, probe.batch(), gradient);
      Blas.axpy(weights.length, -learningRate, gradient, 0, weights, 0);
    }
    // The feedback hears of a change with the next batch.
    learner.learn(weights, probe.batch(), gradient);
  }

  @Test
  void hebbianFeedbackKeepsItsDistanceFromTheForwardWeights() {
    TinyNetwork probe =
        TinyNetwork.of("rule=hebbian-feedback hebbian-feedback.coupling=0.5 layers=conv2,pool,5");
    Learner learner = probe.learner(new Bundle());
    float[] start = learner.save().floats("feedback").clone();
    float[] weights = probe.weights();
    descend(probe, learner, weights, 20, 0.05f);
    ParameterSpec spec = spec(probe, "layers.1.0.weight");
    float[] first = probe.weights();
    assertThat(TinyNetwork.gap(weights, first)).isGreaterThan(0.1);
    for (int i = spec.offset(); i < spec.end(); i++) {
      assertThat(learner.save().floats("feedback")[i] - 0.5f * weights[i])
          .isCloseTo(start[i] - 0.5f * first[i], within(1e-5f));
    }
  }

  @Test
  void hebbianFeedbackThatStartsAtTheForwardWeightsIsBackprop() {
    String network = " network.activation=tanh network.loss=hinge layers=2xres6,bn";
    TinyNetwork hebbian = TinyNetwork.of("rule=hebbian-feedback" + network);
    TinyNetwork backprop = TinyNetwork.of("rule=backprop" + network);
    float[] found = hebbian.weights();
    float[] expected = backprop.weights();
    descend(
        hebbian,
        hebbian.learner(new Bundle().put("feedback", hebbian.weights())),
        found,
        10,
        0.02f);
    descend(backprop, backprop.learner(new Bundle()), expected, 10, 0.02f);
    assertThat(TinyNetwork.gap(found, expected)).isLessThan(1e-5);
    assertThat(TinyNetwork.gap(hebbian.gradient(), backprop.gradient())).isGreaterThan(0.3);
  }

  @Test
  void twoLinearLayersLeaveZeroAndKeepTheirInvariant() {
    Sequential blocks =
        Sequential.of(
            Sequential.of(new Dense(Shape.flat(4), 5, 1)),
            Sequential.of(new Dense(Shape.flat(5), 3, 1)));
    TinyNetwork probe =
        new TinyNetwork(new Network(blocks, PlainLoss.SQUARED, new ChainedFeedback(0.5f)), 6);
    Learner learner = probe.learner(new Bundle());
    List<ParameterSpec> parameterSpecs = probe.network().parameterSpecs();
    Matrix random = parameterSpecs.get(2).in(learner.save().floats("feedback")).copy();
    float[] weights = new float[blocks.parameters()];
    descend(probe, learner, weights, 3000, 2e-4f);

    // The first layer's bias is one more row of its matrix.
    Matrix first = new Matrix(weights, 0, 4 + 1, 5);
    Matrix second = parameterSpecs.get(2).in(weights);
    Matrix left = new Matrix(5, 5);
    Matrix right = new Matrix(5, 5);
    Blas.transposedTimes(1, first, first, 0, left);
    Blas.timesTransposed(1, random, second, 0, right);
    Blas.timesTransposed(1, second, random, 1, right);
    Blas.timesTransposed(0.5f, second, second, 1, right);
    assertThat(left.get(0, 0)).isGreaterThan(0.01f);
    assertThat(TinyNetwork.gap(left.data, right.data)).isLessThan(0.01);
  }

  @Test
  void factorsReproduceTheirLayersAndCuttingLosesTheDroppedValues() {
    TinyNetwork probe = TinyNetwork.of("rule=svd-alignment layers=conv8,pool,12");
    TinyNetwork plain = TinyNetwork.of("rule=dfa layers=conv8,pool,12");
    float[] weights = probe.weights();
    assertThat(probe.loss(weights)).isCloseTo(plain.loss(plain.weights()), within(1e-4));

    float[] cut = probe.network().rule().finished(probe.network().blocks(), weights);
    SvdFactors factors = SvdFactors.of(probe.network().blocks()).get(1);
    int kept = probe.network().rule().storedRows(factors.left(), cut);
    assertThat(kept).isBetween(1, 9).isEqualTo(factors.components(cut).length);
    assertThat(probe.network().rule().storedRows(factors.matrix(), cut)).isZero();
    float[] composed = plain.weights();
    factors.compose(
        cut,
        factors.components(cut),
        SvdFactors.scratch(factors.left()),
        SvdFactors.scratch(factors.right()),
        composed);
    Blas.axpy(composed.length, -1, plain.weights(), 0, composed, 0);
    double dropped =
        Arrays.stream(factors.values().in(weights).toDoubles())
            .skip(kept)
            .map(value -> value * value)
            .sum();
    assertThat(new Matrix(composed, 0, 1, composed.length).squaredNorm(0))
        .isCloseTo(dropped, within(1e-4));
  }

  @Test
  void aLayersFactorGradientIsThatOfItsLocalLoss() {
    TinyNetwork probe =
        TinyNetwork.of(
            "rule=svd-alignment layers=7 svd-alignment.energy=1 svd-alignment.cosine=0.3"
                + " svd-alignment.align=0.2 svd-alignment.ortho=0.1 svd-alignment.hoyer=0.4");
    SvdFactors factors = SvdFactors.of(probe.network().blocks()).get(0);
    float[] weights = probe.weights();
    Blas.axpy(weights.length, 0.2f, probe.network().initialWeights(2), 0, weights, 0);
    Learner learner = probe.learner(new Bundle());
    float[] gradient = new float[weights.length];
    learner.learn(weights, probe.batch().at(0.095), gradient);
    Matrix projected =
        DirectFeedback.maps(probe.network(), 1)
            .get(0)
            .apply(learner.tape().traces().get(1).error());
    for (ParameterSpec spec : factors.parameterSpecs()) {
      double ratio =
          TinyNetwork.slopeRatio(
              trial -> localLoss(probe, factors, projected, trial),
              weights,
              gradient,
              spec.offset(),
              spec.end());
      assertThat(ratio).as(spec.name()).isCloseTo(1, within(0.01));
    }
  }

  @Test
  void atTheStartOnlyHoyersTermPullsAndItKeepsTheValuesLength() {
    String rule =
        "rule=svd-alignment layers=7 svd-alignment.energy=1 svd-alignment.align=0"
            + " svd-alignment.ortho=0 svd-alignment.hoyer=0";
    float[] plain = earlyGradient(rule);
    assertThat(
            TinyNetwork.gap(
                earlyGradient(rule + " svd-alignment.align=1 svd-alignment.ortho=1"), plain))
        .isLessThan(1e-4);
    float[] pull = earlyGradient(rule + " svd-alignment.hoyer=1");
    Blas.axpy(pull.length, -1, plain, 0, pull, 0);
    TinyNetwork probe = TinyNetwork.of(rule);
    ParameterSpec spec = SvdFactors.of(probe.network().blocks()).get(0).values();
    double[] onValues = spec.in(pull).toDoubles();
    assertThat(Blas.dot(onValues, onValues)).isGreaterThan(0.01);
    assertThat(Blas.dot(onValues, spec.in(probe.weights()).toDoubles())).isCloseTo(0, within(1e-3));
  }

  private static float[] earlyGradient(String settings) {
    TinyNetwork probe = TinyNetwork.of(settings);
    return probe.gradient(probe.weights(), probe.batch().at(0.095));
  }

  private static double localLoss(
      TinyNetwork probe, SvdFactors factors, Matrix f, float[] weights) {
    float[] composed = weights.clone();
    factors.compose(
        weights,
        factors.components(weights),
        SvdFactors.scratch(factors.left()),
        SvdFactors.scratch(factors.right()),
        composed);
    Matrix z =
        probe
            .network()
            .blocks()
            .layers()
            .get(0)
            .trace(0)
            .forward(composed, probe.batch().inputs(), Pass.PREDICT);
    double loss = 0;
    for (int row = 0; row < z.rows; row++) {
      double product = 0;
      for (int i = 0; i < z.columns; i++) {
        product += (double) z.get(row, i) * f.get(row, i);
      }
      loss += product + 0.3 * product / Math.sqrt(z.squaredNorm(row) * f.squaredNorm(row));
    }
    double[] values = factors.values().in(weights).toDoubles();
    double penalty =
        0.4
            * Arrays.stream(values).map(Math::abs).sum()
            / Math.sqrt(Arrays.stream(values).map(value -> value * value).sum());
    float[] start = probe.weights();
    for (int i = factors.left().offset(); i < factors.right().end(); i++) {
      penalty += 0.2 * Math.pow(weights[i] - start[i], 2);
    }
    for (ParameterSpec factor : List.of(factors.left(), factors.right())) {
      Matrix gram = new Matrix(7, 7);
      Blas.timesTransposed(1, factor.in(weights), factor.in(weights), 0, gram);
      for (int i = 0; i < gram.size(); i++) {
        penalty += 0.1 * Math.pow(gram.data[i] - (i % 8 == 0 ? 1 : 0), 2);
      }
    }
    return loss + z.rows * penalty;
  }
}
