package org.auxin.network.optimizer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.layer.Pass;
import org.auxin.layer.Trace;
import org.auxin.network.TinyNetwork;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainingConfig;
import org.auxin.optim.MovingAverages;
import org.auxin.rounds.RowBlock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** ProxProp and consequentialism against their papers' identities, without the added damping. */
class PreconditionerTest {
  private static final double TAU = 2;

  /** Batches of 6 rows are kept as rows, and those of 40 as Gram matrices. */
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {"9,res9; 6", "9,res9; 40", "conv3,conv2k5,pool,5; 1", "conv3,conv2k5,pool,5; 40"})
  void proxSolvesItsSystemInAllLayersButTheLast(String layers, int rows) {
    BackpropSample learned = BackpropSample.of("layers=" + layers, rows);
    List<Trace> all = learned.layers();
    for (int iterations : new int[] {0, 300}) {
      float[] solved = learned.after(new Prox(TAU, 0, iterations, false));
      for (Trace layer : all) {
        float[] gradient = BackpropSample.part(learned.gradient(), layer);
        if (layer.equals(all.get(all.size() - 1))) {
          assertThat(BackpropSample.part(solved, layer)).isEqualTo(gradient);
        } else {
          assertThat(TinyNetwork.gap(system(solved, layer), gradient)).isLessThan(1e-3);
        }
      }
    }
  }

  @Test
  void conjugateGradientsStartAlongTheGradientAndAlwaysDescend() {
    BackpropSample learned = BackpropSample.of("layers=9", 6);
    Trace layer = learned.layers().get(0);
    float[] gradient = BackpropSample.part(learned.gradient(), layer);
    float[] expected = new float[gradient.length];
    double size = dot(gradient, gradient) / dot(gradient, system(learned.gradient(), layer));
    MovingAverages.scale((float) size, gradient, expected);
    assertThat(
            TinyNetwork.gap(
                BackpropSample.part(learned.after(new Prox(TAU, 0, 1, false)), layer), expected))
        .isLessThan(1e-5);
    for (int iterations = 1; iterations < 12; iterations++) {
      float[] direction =
          BackpropSample.part(learned.after(new Prox(TAU, 0, iterations, false)), layer);
      assertThat(dot(direction, gradient)).isPositive();
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.01, 1, 1000})
  void theImplicitStepNeverMovesOutputsAwayFromTheirTargets(double tau) {
    BackpropSample learned = BackpropSample.of("layers=9", 40);
    Trace layer = learned.layers().get(0);
    float[] moves = BackpropSample.moves(learned.after(new Prox(tau, 0, 0, false)), layer).data;
    float[] wanted = layer.error().copy().data;
    MovingAverages.scale(1f / 40, wanted, wanted);
    assertThat(TinyNetwork.gap(moves, wanted)).isLessThan(1);
  }

  @Test
  void consequentialMovesEachRowAlongItsOwnError() {
    BackpropSample learned = BackpropSample.of("layers=20,20", 6);
    float[] direction = learned.after(new Consequential(1e-3, 0, false));
    for (Trace layer : learned.layers()) {
      float[] errors = layer.error().copy().data;
      assertThat(TinyNetwork.gap(BackpropSample.moves(direction, layer).data, errors))
          .isLessThan(0.02);
      assertThat(TinyNetwork.gap(BackpropSample.moves(learned.gradient(), layer).data, errors))
          .isGreaterThan(0.2);
    }
  }

  @Test
  void oneConsequentialStepSolvesLeastSquares() {
    TinyNetwork probe =
        new TinyNetwork(TinyNetwork.of("layers=none network.loss=squared").network(), 40);
    BackpropSample learned = BackpropSample.of(probe, probe.batch());
    float[] weights = learned.weights().clone();
    MovingAverages.blend(weights, 1, learned.after(new Consequential(1e-9, 0, false)), -1);
    float[] left = probe.gradient(weights, probe.batch());
    assertThat(dot(left, left)).isLessThan(1e-7 * dot(probe.gradient(), probe.gradient()));
  }

  @Test
  void aLargeRidgeGivesBackTheSummedGradient() {
    BackpropSample learned = BackpropSample.of("layers=9", 6);
    float[] direction = learned.after(new Consequential(1e6, 0, false));
    MovingAverages.scale(1e6f / 6, direction, direction);
    assertThat(TinyNetwork.gap(direction, learned.gradient())).isLessThan(1e-3);
  }

  @Test
  void dampingAndRescalingAddARidgeAndKeepTheLength() {
    BackpropSample learned = BackpropSample.of("layers=none", 6);
    Trace layer = learned.layers().get(0);
    float[] inputs = layer.input().copy().data;
    float[] expected =
        learned.after(new Consequential(1 + 2 * (dot(inputs, inputs) / 6 + 1), 0, false));
    double ratio =
        BackpropSample.length(learned.gradient(), layer) / BackpropSample.length(expected, layer);
    MovingAverages.scale((float) ratio, expected, expected);
    assertThat(TinyNetwork.gap(learned.after(new Consequential(1, 2, true)), expected))
        .isLessThan(1e-5);
  }

  /** With one batch of all rows, any number of partitions sees the same rows at each step. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "precondition=prox optimizer=sgd layers=64,16",
        "precondition=prox prox.solver=exact optimizer=lars layers=64,16",
        "precondition=consequential optimizer=sgd layers=64,16",
        "precondition=consequential optimizer=clars layers=conv3,8 network.image=2x4",
        "optimizer=clars layers=64,16"
      })
  void statisticsAreSummedOverPartitionsBeforeTheSolve(String method) {
    RowBlock rows = ToyProblems.clusters(48, 1);
    TrainingConfig config = ToyProblems.config(method + " batch=48 epochs=8");
    float[] whole = ToyProblems.model(config, ToyProblems.dealt(rows, 1)).weights();
    for (int partitions : new int[] {2, 4}) {
      assertThat(
              TinyNetwork.gap(
                  ToyProblems.model(config, ToyProblems.dealt(rows, partitions)).weights(), whole))
          .isLessThan(1e-5);
    }
    String plain = method.replaceFirst("precondition=\\w+|optimizer=clars", "seed=1");
    assertThat(
            TinyNetwork.gap(
                ToyProblems.model(
                        ToyProblems.config(plain + " batch=48 epochs=8"),
                        ToyProblems.dealt(rows, 1))
                    .weights(),
                whole))
        .isGreaterThan(1e-3);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "optimizer=adamw",
        "optimizer=sgd",
        "optimizer=innaprop",
        "optimizer=clars",
        "rule=dfa network.activation=relu epochs=60",
        "rule=block-local",
        "strategy=local-sgd",
        "strategy=resist layers=4xres16",
        "codec=dithered",
        "layers=32,bn,dropout0.1,16"
      })
  void bothGoWithOtherMethods(String other) {
    for (String name : List.of("prox", "consequential")) {
      TrainingConfig config =
          ToyProblems.config("layers=32,16 epochs=15 batch=32 precondition=" + name + " " + other);
      assertThat(
              ToyProblems.accuracy(
                  ToyProblems.model(config, ToyProblems.dealt(ToyProblems.clusters(300, 1), 2))))
          .isGreaterThan(0.9);
    }
  }

  @Test
  void refusesASystemThatIsTooLarge() {
    BackpropSample learned = BackpropSample.of("layers=9000", 1);
    assertThatThrownBy(
            () -> new Consequential(1, 0, true).statistics(learned.slice(), learned.tape(), 9000))
        .isInstanceOf(UserException.class)
        .hasMessageContaining("too large to precondition");
  }

  /** {@code V / tau + adjoint(layer(V))}, by the layer's own passes. */
  private static float[] system(float[] direction, Trace layer) {
    Trace own = layer.layer().trace(layer.at());
    float[] result = new float[direction.length];
    own.gradient(direction, own.forward(direction, layer.input(), Pass.PREDICT), result);
    MovingAverages.blend(result, 1, direction, (float) (1 / TAU));
    return BackpropSample.part(result, layer);
  }

  private static double dot(float[] a, float[] b) {
    return IntStream.range(0, a.length).mapToDouble(i -> (double) a[i] * b[i]).sum();
  }
}
