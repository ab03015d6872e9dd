package org.auxin.network.rule.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.auxin.layer.Dense;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.Pass;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.Residual;
import org.auxin.layer.Sequential;
import org.auxin.layer.Shape;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;
import org.auxin.math.RandomStreams;
import org.auxin.network.Batch;
import org.auxin.network.GradientRule;
import org.auxin.network.Network;
import org.auxin.network.TinyNetwork;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainingConfig;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Shard;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LocalRuleTest {
  private static final int ROWS = 12;
  private static final int WIDTH = 36;

  private static Network network(String settings) {
    TrainingConfig config = ToyProblems.config(settings + " network.activation=tanh");
    return Network.of(config, config.inputShape(WIDTH, Optional.empty()), 3);
  }

  private static Batch batch() {
    Matrix inputs =
        Matrix.of(RandomStreams.gaussians(ROWS * WIDTH, new SplittableRandom(1)), ROWS, WIDTH);
    return TinyNetwork.batch(
        inputs, 1, IntStream.range(0, ROWS).mapToDouble(row -> row % 3).toArray());
  }

  private static float[] gradient(Network network, float[] weights) {
    float[] gradient = new float[weights.length];
    ((GradientRule) network.rule())
        .open(network, 1, new Bundle())
        .learn(weights, batch(), gradient);
    return gradient;
  }

  @ParameterizedTest
  @CsvSource({"block-local, true", "minimizing-movement, true", "backprop, false"})
  void laterModulesNeverAffectEarlierOnes(String rule, boolean local) {
    Network network = network("rule=" + rule + " layers=4xres36");
    float[] weights = network.initialWeights(1);
    int cut = network.blocks().offset(2);
    float[] before = Arrays.copyOf(gradient(network, weights), cut);
    System.arraycopy(
        network.initialWeights(2), cut, weights, cut, network.blocks().parameters() - cut);
    assertThat(Arrays.equals(Arrays.copyOf(gradient(network, weights), cut), before))
        .isEqualTo(local);
    assertThat(before[0]).isNotZero();
  }

  @Test
  void theKineticGradientIsThatOfItsLoss() {
    Network network =
        network(
            "rule=minimizing-movement layers=4xres36 minimizing-movement.blocks=2"
                + " minimizing-movement.penalty=30");
    assertFirstModulesGradient(
        network,
        weights -> {
          double movement = 0;
          Matrix rows = batch().inputs();
          for (Trace block : network.blocks().trace(0).traces().subList(0, 2)) {
            Matrix next = block.forward(weights, rows, Pass.PREDICT);
            for (int i = 0; i < next.size(); i++) {
              movement += Math.pow(next.data[i] - rows.data[i], 2) / WIDTH;
            }
            rows = next;
          }
          return headLoss(network, weights, rows) + 30 * movement / 2;
        });
  }

  @ParameterizedTest
  @CsvSource({"'7,7', 7", "'conv3,conv3', 3"})
  void theBlockLocalGradientIsThatOfItsLosses(String layers, int channels) {
    Network network =
        network(
            "rule=block-local block-local.mean-step=1 block-local.target=9"
                + " block-local.prediction=0.3 block-local.correlation=2 layers="
                + layers);
    assertFirstModulesGradient(
        network,
        weights -> {
          Matrix output =
              network
                  .blocks()
                  .layers()
                  .get(0)
                  .trace(0)
                  .forward(weights, batch().inputs(), Pass.PREDICT);
          double[][] a = new double[channels][ROWS];
          for (int i = 0; i < output.size(); i++) {
            a[i % channels][i / output.columns] +=
                output.data[i] * channels / (double) output.columns;
          }
          return 0.3 * headLoss(network, weights, output)
              + 9 * scatter(a) / 8 / channels
              + 2 * ROWS * correlation(a);
        });
  }

  /** The squared distances of rows from their class means. */
  private static double scatter(double[][] a) {
    double sum = 0;
    for (double[] channel : a) {
      for (int row = 0; row < ROWS; row++) {
        int label = row % 3;
        double mean =
            IntStream.range(0, ROWS)
                .filter(other -> other % 3 == label)
                .mapToDouble(other -> channel[other])
                .average()
                .orElseThrow();
        sum += Math.pow(channel[row] - mean, 2);
      }
    }
    return sum;
  }

  private static double correlation(double[][] a) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      for (int j = 0; j < i; j++) {
        double variances =
            (covariance(a[i], a[i]) + Decorrelation.FLOOR)
                * (covariance(a[j], a[j]) + Decorrelation.FLOOR);
        sum += 2 * Math.pow(covariance(a[i], a[j]), 2) / variances;
      }
    }
    return sum / (a.length * (a.length - 1));
  }

  private static double covariance(double[] x, double[] y) {
    double product =
        IntStream.range(0, ROWS).mapToDouble(row -> x[row] * y[row]).average().orElseThrow();
    return product
        - Arrays.stream(x).average().orElseThrow() * Arrays.stream(y).average().orElseThrow();
  }

  private static double headLoss(Network network, float[] weights, Matrix output) {
    Trace head =
        ((LocalRule) network.rule())
            .modules(network.blocks())
            .heads()
            .get(0)
            .trace(network.blocks().parameters());
    Matrix scores = head.forward(weights, output, Pass.PREDICT);
    return IntStream.range(0, ROWS)
        .mapToDouble(row -> PlainLoss.SOFTMAX.of(scores, row, row % 3, scores.copy()))
        .sum();
  }

  /**
   * Central differences along the gradient's own direction in each tensor, and along a random one.
   */
  private static void assertFirstModulesGradient(Network network, ToDoubleFunction<float[]> loss) {
    float[] weights = network.initialWeights(1);
    float[] gradient = gradient(network, weights);
    Modules modules = ((LocalRule) network.rule()).modules(network.blocks());
    SplittableRandom random = new SplittableRandom(3);
    for (ParameterSpec spec :
        network.parameterSpecs().stream().filter(spec -> modules.owns(0, spec)).toList()) {
      float[] up = weights.clone();
      float[] down = weights.clone();
      double expected = 0;
      for (int i = spec.offset(); i < spec.end(); i++) {
        float step =
            (float)
                (2e-3
                    * (Math.signum(gradient[i]) + random.nextGaussian())
                    / Math.sqrt(spec.size()));
        up[i] += step;
        down[i] -= step;
        expected += 2.0 * step * gradient[i];
      }
      assertThat(loss.applyAsDouble(up) - loss.applyAsDouble(down))
          .as(spec.name())
          .isCloseTo(expected, within(2e-5 + 0.01 * Math.abs(expected)));
    }
  }

  /** A module of one layer whose output is its input, and a head of zeros. */
  private static Module identity(int index, int count) {
    Dense layer = new Dense(Shape.flat(2), 2, 1);
    return new Module(index, count, List.of(layer.trace(0)), layer.trace(6), PlainLoss.SOFTMAX);
  }

  @Test
  void theFeedbackIsTheClassMeanAndBootstrappingHandsOnThePosterior() {
    float[] weights = Arrays.copyOf(new float[] {1, 0, 0, 1}, 12);
    Bundle earlier = new Bundle().put("means", new Matrix(new float[] {0, 0, 7, 9}, 0, 2, 2));
    ClassTargets targets =
        new ClassTargets(identity(0, 2), new BlockLocal.Terms(1, 0, 0, 0, 1, 1, true), earlier);
    Batch batch = TinyNetwork.batch(new Matrix(new float[] {1, 2, 3, 6}, 0, 2, 2), 1, 0, 0);
    Matrix handedOn = targets.learn(weights, batch.inputs(), batch, new float[12]);
    assertThat(targets.save().floats("means"))
        .as("the absent class keeps its row")
        .containsExactly(2, 4, 7, 9);
    assertThat(handedOn.copy().data)
        .as("one of two groups hands on (a + b) / 2")
        .containsExactly(1.5f, 3, 3, 6);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2})
  void eachBoundaryHandsOnThePosteriorForOneMoreGroup(int boundary) {
    ClassTargets targets =
        new ClassTargets(
            identity(boundary, 4), new BlockLocal.Terms(1, 0, 0, 0, 1, 1, true), new Bundle());
    // The rows alternate about a mean of zero, so a posterior is half its row.
    Batch batch =
        TinyNetwork.batch(
            new Matrix(new float[] {2, 0, -2, 0, 2, 0, -2, 0}, 0, 4, 2), 1, 0, 0, 0, 0);
    Matrix handedOn =
        targets.learn(
            Arrays.copyOf(new float[] {1, 0, 0, 1}, 12), batch.inputs(), batch, new float[12]);
    for (int row = 0; row < 4; row++) {
      assertThat(Math.abs(handedOn.get(row, 0))).isEqualTo(row <= boundary ? 1 : 2);
    }
  }

  @Test
  void aBootstrappedNetworkPredictsWithoutLabels() {
    Network network = network("rule=block-local layers=4xres36 block-local.bootstrap=true");
    float[] weights = network.initialWeights(1);
    assertThat(
            network
                .rule()
                .inference(network.blocks())
                .outputs(weights, batch().inputs())
                .toDoubles())
        .isEqualTo(
            network.blocks().trace(0).forward(weights, batch().inputs(), Pass.PREDICT).toDoubles());
  }

  @Test
  void withNoPenaltyItIsGreedyTraining() {
    Network network =
        network("rule=minimizing-movement layers=4xres36 minimizing-movement.penalty=0");
    Trace first = network.blocks().layers().get(0).trace(0);
    assertFirstModulesGradient(
        network,
        weights ->
            headLoss(network, weights, first.forward(weights, batch().inputs(), Pass.PREDICT)));
  }

  @Test
  void branchesThatUndoEachOtherStillPayForTheirMovement() {
    Shape one = Shape.flat(1);
    Residual block = new Residual(Sequential.of(new Dense(one, 1, 1)));
    Module module =
        new Module(
            0,
            1,
            List.of(block.trace(0), block.trace(2)),
            new Dense(one, 1, 1).trace(4),
            PlainLoss.SQUARED);
    float[] weights = {0, 3, 0, -3, 1, 0};
    float[] gradient = new float[6];
    assertThat(module.forward(weights, new Matrix(1, 1), Pass.PREDICT).get(0, 0)).isZero();
    module.backward(weights, new Matrix(1, 1), 1, gradient);
    assertThat(new float[] {gradient[1], gradient[3]}).containsExactly(3, -3);
  }

  @Test
  void eachTrainedBlockTakesOneProximalStep() {
    float tau = 3;
    float[] rows = {-1, 1};
    for (int blocks = 1; blocks <= 3; blocks++) {
      rows = throughATrainedBlock(rows, tau);
      float left = (float) Math.pow(1 + tau, -blocks);
      assertThat(rows).containsExactly(new float[] {5 - 6 * left, 5 - 4 * left}, within(1e-3f));
    }
  }

  /** The block sees its rows less their mean, which only speeds up its descent. */
  private static float[] throughATrainedBlock(float[] rows, float tau) {
    float mean = (rows[0] + rows[1]) / 2;
    Shape one = Shape.flat(1);
    Trace block = new Residual(Sequential.of(new Dense(one, 1, 1))).trace(0);
    Module module =
        new Module(0, 1, List.of(block), new Dense(one, 1, 1).trace(2), PlainLoss.SQUARED);
    float[] weights = {0, 0, 1, 0};
    float[] gradient = new float[4];
    Batch batch =
        TinyNetwork.batch(
            new Matrix(new float[] {rows[0] - mean, rows[1] - mean}, 0, 2, 1),
            1,
            5 - mean,
            5 - mean);
    for (int step = 0; step < 8000; step++) {
      Matrix output = module.forward(weights, batch.inputs(), batch.pass());
      module.backward(
          weights, module.judge(weights, output, batch, 1, gradient), 1 / tau, gradient);
      weights[0] -= 0.1f * gradient[0];
      weights[1] -= 0.1f * gradient[1];
    }
    return new float[] {block.output().get(0, 0) + mean, block.output().get(1, 0) + mean};
  }

  @Test
  void oneLapIsTheSequentialScheduleInWhichOnlyOneModuleMoves() {
    String rule =
        "rule=minimizing-movement layers=3xres8 optimizer=adamw epochs=6 rounds=3 batch=20"
            + " minimizing-movement.schedule=";
    List<Shard> shards = ToyProblems.dealt(ToyProblems.clusters(200, 1), 2);
    NetworkTrainer trainer =
        ToyProblems.trainer(ToyProblems.config(rule + "sequential"), new MemoryRunner<>(shards));
    trainer.start();
    Network network = ToyProblems.model(ToyProblems.config(rule + "parallel"), shards).network();
    Modules modules = ((LocalRule) network.rule()).modules(network.blocks());
    float[] before = network.initialWeights(1);
    for (int round = 1; round <= 3; round++) {
      trainer.round(round);
      float[] after = trainer.finish().model().weights();
      for (ParameterSpec spec : network.parameterSpecs()) {
        boolean still =
            Arrays.equals(before, spec.offset(), spec.end(), after, spec.offset(), spec.end());
        assertThat(still)
            .as("%s in round %d", spec.name(), round)
            .isEqualTo(!modules.owns(round - 1, spec));
      }
      before = after;
    }
    assertThat(
            ToyProblems.model(
                    ToyProblems.config(rule + "multi-lap minimizing-movement.laps=1"), shards)
                .weights())
        .isEqualTo(before);
  }
}
