package org.auxin.network.coordinates;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.math.Matrix;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RecordingRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MacTest {
  private static final RowBlock ROWS = ToyProblems.clusters(200, 1);

  /** One partition after a Z step. */
  private static final class Stepped {
    final TrainingPlan plan;
    final DenseLayers layers;
    final float[] weights;
    final ForwardPass forward;
    final Bundle state = new Bundle();

    Stepped(String settings) {
      plan = DoubleReference.plan("rule=mac layers=6,5 " + settings, ROWS);
      layers = DenseLayers.of(plan);
      weights = plan.network().initialWeights(3);
      forward = new ForwardPass(layers);
      forward.run(weights, DoubleReference.all(plan, ROWS));
      CoordinateStep.of((Mac) plan.config().rule(), plan, layers, weights, 1).take(ROWS, state);
    }

    double[] coordinates(int layer, int row) {
      return DoubleReference.row(state.matrix(CoordinateStep.name(layer)), row);
    }

    double[] move(int layer, int row) {
      return DoubleReference.minus(
          coordinates(layer, row), DoubleReference.row(forward.output(layer), row));
    }

    Matrix matrix(int layer) {
      return layers.matrix(weights, layer);
    }

    /** A layer's weights after so many passes of its submodels. */
    Matrix fitted(int layer, RowBlock rows, double shrinkage, int passes) {
      Matrix units = matrix(layer).copy();
      for (int pass = 0; pass < passes; pass++) {
        int[] order = IntStream.range(0, rows.count()).toArray();
        new UnitFit(plan, layers, layer, shrinkage, rows, state).pass(units, 0, order, 0);
      }
      return units;
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"tanh", "relu"})
  void coordinatesMinimiseTheirQuadraticModel(String activation) {
    Stepped step = new Stepped("mac.mu=0.2 mac.curvature=0.4 network.activation=" + activation);
    boolean relu = activation.equals("relu");
    for (int row = 0; row < 30; row++) {
      double[] slopes =
          DoubleReference.softmaxSlopes(
              DoubleReference.row(step.forward.sum(2), row), ROWS.labels()[row]);
      double[] upper =
          DoubleReference.minimum(
              5,
              move -> {
                double[] outputs = DoubleReference.times(move, step.matrix(2));
                return DoubleReference.dot(slopes, outputs)
                    + 0.2 * DoubleReference.dot(outputs, outputs)
                    + 0.1 * DoubleReference.dot(move, move);
              });
      double[] wanted = new double[5];
      for (int unit = 0; unit < 5; unit++) {
        double made = step.forward.output(1).get(row, unit);
        upper[unit] = relu && made == 0 ? 0 : upper[unit];
        wanted[unit] = upper[unit] * (relu ? 1 : 1 - made * made);
      }
      assertThat(step.move(1, row)).containsExactly(upper, within(1e-4));

      double[] lower =
          DoubleReference.minimum(
              6,
              move -> {
                double[] miss =
                    DoubleReference.minus(wanted, DoubleReference.times(move, step.matrix(1)));
                return DoubleReference.dot(miss, miss) + DoubleReference.dot(move, move);
              });
      for (int unit = 0; unit < 6; unit++) {
        lower[unit] = relu && step.forward.output(0).get(row, unit) == 0 ? 0 : lower[unit];
      }
      assertThat(step.move(0, row)).containsExactly(lower, within(1e-4));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"relu", "tanh", "sigmoid", "cutoff"})
  void theZStepLowersThePenalisedObjective(String activation) {
    Stepped step = new Stepped("mac.mu=0.1 network.activation=" + activation);
    double before = 0;
    double after = 0;
    for (int row = 0; row < ROWS.count(); row++) {
      int label = (int) ROWS.labels()[row];
      before += crossEntropy(DoubleReference.row(step.forward.sum(2), row), label);
      after +=
          crossEntropy(
              DoubleReference.times(
                  DoubleReference.withOne(step.coordinates(1, row)), step.matrix(2)),
              label);
      Matrix made =
          Matrix.of(
              DoubleReference.times(
                  DoubleReference.withOne(step.coordinates(0, row)), step.matrix(1)),
              1,
              5);
      step.layers.activation().apply(made.data, made.data, 5);
      double[] miss = DoubleReference.minus(step.coordinates(1, row), made.toDoubles());
      after +=
          0.1
              / 2
              * (DoubleReference.dot(miss, miss)
                  + DoubleReference.dot(step.move(0, row), step.move(0, row)));
    }
    assertThat(after).isLessThan(0.9 * before);
  }

  private static double crossEntropy(double[] outputs, int label) {
    return Math.log(Arrays.stream(outputs).map(Math::exp).sum()) - outputs[label];
  }

  @Test
  void aUnitSettlesWhereItsOwnObjectiveIsStationary() {
    Stepped step = new Stepped("network.activation=tanh mac.mu=3");
    Matrix units = step.fitted(1, ROWS, 0.05, 400);
    double meanSquare = step.state.part(CoordinateStep.STORED + "/whitening1").number("meanSquare");
    double[] gradient = Arrays.stream(units.toDoubles()).map(w -> 0.05 * meanSquare * w).toArray();
    for (int row = 0; row < ROWS.count(); row++) {
      double[] input = DoubleReference.withOne(step.coordinates(0, row));
      double[] sums = DoubleReference.times(input, units);
      for (int i = 0; i < gradient.length; i++) {
        double made = Math.tanh(sums[i % 5]);
        gradient[i] +=
            input[i / 5]
                * (made - step.coordinates(1, row)[i % 5])
                * (1 - made * made)
                / ROWS.count();
      }
    }
    assertThat(gradient).containsExactly(new double[gradient.length], within(1e-5));
    assertThat(units.data).isNotEqualTo(step.matrix(1).copy().data);
  }

  @Test
  void theOutputLayerSettlesAtTheLeastSquaresFitToForwardActivations() {
    Stepped step = new Stepped("network.activation=tanh network.loss=squared");
    Matrix units = step.fitted(2, ROWS, 0, 400);
    double[] best =
        DoubleReference.minimum(
            6,
            w ->
                IntStream.range(0, ROWS.count())
                    .mapToDouble(
                        row ->
                            DoubleReference.dot(DoubleReference.row(step.forward.input(2), row), w)
                                - (ROWS.labels()[row] == 0 ? 1 : 0))
                    .map(miss -> miss * miss)
                    .sum());
    assertThat(IntStream.range(0, 6).mapToDouble(i -> units.get(i, 0)).toArray())
        .containsExactly(best, within(1e-3));
  }

  @Test
  void givenItsCoordinatesAHiddenUnitNeedsNeitherLabelsNorOtherLayers() {
    // Backprop's gradient would change with both.
    Stepped step = new Stepped("batch=50");
    Matrix expected = step.fitted(0, ROWS, 0, 1);
    assertThat(expected.data).isNotEqualTo(step.matrix(0).copy().data);
    RowBlock.Builder unlabelled = new RowBlock.Builder(ToyProblems.WIDTH);
    IntStream.range(0, ROWS.count()).forEach(row -> unlabelled.add(row, ROWS.rows().row(row), 0));
    Arrays.fill(step.weights, step.layers.offset(1), step.weights.length, Float.NaN);
    assertThat(step.fitted(0, unlabelled.build(), 0, 1).data).isEqualTo(expected.data);
  }

  @Test
  void onlyUnitsTravelAndEachMeetsEveryRowOnceALap() {
    List<Bundle> sent = new ArrayList<>();
    List<Bundle> arrived = new ArrayList<>();
    MemoryRunner<Shard> memory = new MemoryRunner<>(ToyProblems.dealt(ROWS, 3));
    Runner<Shard> runner = new RecordingRunner<>(memory, sent::add, arrived::addAll);
    ToyProblems.train(ToyProblems.config("rule=mac layers=24,12 rounds=1 epochs=2"), runner);

    List<Bundle> groups = arrived.stream().filter(report -> report.has("carried")).toList();
    assertThat(groups)
        .hasSize(3)
        .allMatch(group -> group.count("carried/rows") == 2L * ROWS.count());
    // Each group makes six visits, and leaves each with a third of either hidden layer.
    List<Bundle> microbatches = sent.stream().filter(message -> message.has("carried")).toList();
    assertThat(microbatches).hasSize(18);
    for (Bundle microbatch : microbatches) {
      assertThat(microbatch.part("carried").tensors().keySet())
          .isSubsetOf("rows", "layer0", "layer1", "layer2");
      assertThat(microbatch.matrix("carried/layer0").size()).isEqualTo((ToyProblems.WIDTH + 1) * 8);
      assertThat(microbatch.matrix("carried/layer1").size()).isEqualTo((24 + 1) * 4);
    }
    assertThat(memory.state(0).has(CoordinateStep.STORED)).isFalse();
  }

  @Test
  void severalRingsLearnAsOneDoes() {
    TrainingConfig config = ToyProblems.config("rule=mac layers=32,16 ring.longest=2");
    assertThat(
            ToyProblems.accuracy(
                ToyProblems.model(config, ToyProblems.dealt(ToyProblems.clusters(600, 1), 5))))
        .isGreaterThan(0.95);
  }
}
