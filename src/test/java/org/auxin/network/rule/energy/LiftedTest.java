package org.auxin.network.rule.energy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import org.auxin.layer.ParameterSpec;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.TinyNetwork;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Shard;
import org.junit.jupiter.api.Test;

/** Fenchel back-propagation and lifted networks, against their limits and closed forms. */
class LiftedTest {
  private static final String NET = " layers=7,5";

  @Test
  void fenchelDiffersFromBackpropInProportionToBeta() {
    String tanh = NET + " network.activation=tanh";
    float[] exact = TinyNetwork.of("rule=backprop" + tanh).gradient();
    double coarse =
        TinyNetwork.gap(TinyNetwork.of("rule=fenchel fenchel.beta=0.2" + tanh).gradient(), exact);
    double fine =
        TinyNetwork.gap(TinyNetwork.of("rule=fenchel fenchel.beta=0.1" + tanh).gradient(), exact);
    assertThat(fine).isGreaterThan(1e-3);
    assertThat(coarse / fine).isCloseTo(2, within(0.1));
    assertThat(
            TinyNetwork.gap(
                TinyNetwork.of("rule=fenchel fenchel.beta=0.003" + NET).gradient(),
                TinyNetwork.of("rule=backprop" + NET).gradient()))
        .isLessThan(1e-3);
  }

  @Test
  void fenchelRevivesAUnitThatIsOff() {
    // One unit with the input -1, from which the output's error of -1 comes back as -1.
    TinyNetwork probe = TinyNetwork.of("rule=fenchel fenchel.beta=4 layers=1 task=regress");
    float[] weights = new float[probe.network().parameters()];
    weights[TinyNetwork.WIDTH] = -1;
    weights[TinyNetwork.WIDTH + 1] = 1;
    Batch batch = TinyNetwork.batch(new Matrix(1, TinyNetwork.WIDTH), 1, 1);
    assertThat(probe.gradient(weights, batch)[TinyNetwork.WIDTH]).isEqualTo(-0.75f);
    weights[TinyNetwork.WIDTH] = 0;
    assertThat(probe.gradient(weights, batch)[TinyNetwork.WIDTH]).isEqualTo(-1);
  }

  @Test
  void fromANegativeStartOnlyFenchelMovesTheFirstLayer() {
    TinyNetwork fenchel =
        TinyNetwork.of("rule=fenchel fenchel.beta=100 fenchel.negative-start=true layers=7");
    Matrix positive = new Matrix(1, TinyNetwork.WIDTH);
    positive.fill(1);
    Batch batch = TinyNetwork.batch(positive, 1, 0);
    int first = 7 * (TinyNetwork.WIDTH + 1);
    assertThat(
            norm(
                Arrays.copyOf(
                    TinyNetwork.of("rule=backprop layers=7").gradient(fenchel.weights(), batch),
                    first)))
        .isZero();
    assertThat(norm(Arrays.copyOf(fenchel.gradient(fenchel.weights(), batch), first))).isPositive();
  }

  @Test
  void theContrastTendsToBackpropAndTheStandardLossDoesNot() {
    float[] exact = TinyNetwork.of("rule=backprop network.loss=squared" + NET).gradient();
    double coarse =
        TinyNetwork.gap(
            TinyNetwork.of("rule=contrastive contrastive.sweeps=40 contrastive.gamma=0.02" + NET)
                .gradient(),
            exact);
    double fine =
        TinyNetwork.gap(
            TinyNetwork.of("rule=contrastive contrastive.sweeps=40 contrastive.gamma=0.01" + NET)
                .gradient(),
            exact);
    assertThat(fine).isBetween(1e-3, 0.05);
    assertThat(coarse / fine).isCloseTo(2, within(0.3));
    assertThat(
            TinyNetwork.gap(
                TinyNetwork.of("rule=lifted lifted.sweeps=40 lifted.gamma=0.01" + NET).gradient(),
                exact))
        .isGreaterThan(1);
  }

  @Test
  void onALinearNetworkTheClampedEnergyHasItsClosedForm() {
    double gamma = 0.5;
    TinyNetwork probe =
        new TinyNetwork(
            TinyNetwork.of(
                    "rule=contrastive contrastive.sweeps=200 contrastive.gamma=0.5 task=regress"
                        + NET)
                .network(),
            1);
    float[] weights = probe.weights();
    List<ParameterSpec> parameterSpecs = probe.network().parameterSpecs();
    // Large biases keep every unit on, so that the network is linear.
    parameterSpecs.get(1).in(weights).fill(10);
    parameterSpecs.get(3).in(weights).fill(60);
    LiftedLearner learner = (LiftedLearner) probe.learner(new Bundle());
    double output = learner.predict(weights, probe.batch().inputs()).get(0, 0);
    assertThat(energy(learner, gamma)).isCloseTo(0, within(1e-6));

    learner.learn(
        weights,
        TinyNetwork.batch(probe.batch().inputs(), 1, output + 3),
        new float[weights.length]);
    Matrix last = parameterSpecs.get(4).in(weights);
    Matrix both = new Matrix(7, 1);
    Blas.times(1, parameterSpecs.get(2).in(weights), last, 0, both);
    double spread =
        Math.pow(norm(both.data), 2)
            + Math.pow(norm(last.copy().data), 2) / gamma
            + 1 / (gamma * gamma);
    assertThat(energy(learner, gamma)).isCloseTo(3 * 3 / spread / 2, withinPercentage(0.1));
  }

  @Test
  void sweepsNeverRaiseTheEnergyAndEndAtAFixedPoint() {
    TinyNetwork probe = TinyNetwork.of("rule=lifted lifted.sweeps=1 lifted.gamma=1" + NET);
    float[] weights = probe.weights();
    for (ParameterSpec spec : probe.network().parameterSpecs()) {
      Blas.axpy(spec.size(), 1, weights, spec.offset(), weights, spec.offset());
    }
    LiftedLearner learner = (LiftedLearner) probe.learner(new Bundle());
    learner.learn(weights, probe.batch(), new float[weights.length]);
    double first = energy(learner, 1);
    for (int sweep = 0; sweep < 300; sweep++) {
      double before = energy(learner, 1);
      learner.net.sweep(weights, learner, 1);
      assertThat(energy(learner, 1)).isLessThanOrEqualTo(before * (1 + 1e-6));
    }
    assertThat(energy(learner, 1)).isLessThan(0.99 * first);
    Relaxation net = learner.net;
    Matrix residual = net.states[1].copy();
    Blas.axpy(residual.size(), -1, net.drives[1].data, 0, residual.data, 0);
    Matrix wanted = net.drives[0].copy();
    Blas.timesTransposed(
        1, residual, probe.network().parameterSpecs().get(2).in(weights), 1, wanted);
    for (int i = 0; i < wanted.size(); i++) {
      assertThat(net.states[0].data[i]).isCloseTo(Math.max(0, wanted.data[i]), within(1e-3f));
    }
  }

  @Test
  void clampingTheOutputNeverLowersTheLeastEnergy() {
    TinyNetwork probe =
        new TinyNetwork(
            TinyNetwork.of(
                    "rule=contrastive contrastive.sweeps=300 contrastive.gamma=0.5 task=regress"
                        + NET)
                .network(),
            1);
    LiftedLearner learner = (LiftedLearner) probe.learner(new Bundle());
    float[] weights = probe.weights();
    double output = learner.predict(weights, probe.batch().inputs()).get(0, 0);
    double free = energy(learner, 0.5);
    assertThat(free).as("units that are off leave residuals").isPositive();
    for (double miss : new double[] {-2, -0.2, 0, 0.2, 2}) {
      learner.learn(
          weights,
          TinyNetwork.batch(probe.batch().inputs(), 1, output + miss),
          new float[weights.length]);
      assertThat(energy(learner, 0.5) - free)
          .isBetween(miss == 0 ? -1e-5 : 1e-4, 1e-5 + 0.25 * miss * miss / 2);
    }
  }

  /** The contract suite's tests of learning, on a problem that a linear model can solve. */
  @Test
  void standardTrainingLearnsALinearProblemOnAnyPartitions() {
    RowBlock clusters = ToyProblems.clusters(600, 1);
    double[] sides = new double[clusters.count()];
    Matrix rows = new Matrix(sides.length, ToyProblems.WIDTH);
    clusters.rows().copy(0, rows);
    Arrays.setAll(sides, row -> rows.get(row, 0) > 10 ? 1 : 0);
    RowBlock linear = new RowBlock(clusters.ids(), clusters.rows(), sides);
    List<Shard> shards =
        ToyProblems.placed(linear, 4, row -> row == 1 ? 1 : sides[row] == 0 && row < 90 ? 2 : 3);
    TrainedNetwork model =
        ToyProblems.model(
            ToyProblems.config("rule=lifted layers=32,16 epochs=60 batch=32"), shards);
    assertThat(model.quality(model.score(linear))).isGreaterThan(0.85);
  }

  private static double energy(LiftedLearner learner, double gamma) {
    double sum = 0;
    for (int k = 0; k <= learner.net.top(); k++) {
      for (int i = 0; i < learner.net.states[k].size(); i++) {
        sum +=
            Math.pow(gamma, k)
                * Math.pow(learner.net.states[k].data[i] - learner.net.drives[k].data[i], 2)
                / 2;
      }
    }
    return sum;
  }

  private static double norm(float[] values) {
    return Math.sqrt(new Matrix(values, 0, 1, values.length).squaredNorm(0));
  }
}
