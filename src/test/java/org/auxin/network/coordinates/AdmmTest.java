package org.auxin.network.coordinates;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.auxin.layer.Shape;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.auxin.math.Softmax;
import org.auxin.network.Batch;
import org.auxin.network.Network;
import org.auxin.network.Scaling;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.History;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Selected;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AdmmTest {
  private static final RowBlock ROWS = ToyProblems.clusters(60, 1);

  /** One batch, with its variables updated. */
  private static final class Stepped {
    final Admm admm;
    final DenseLayers layers;
    final float[] weights;
    final Batch batch;
    final ForwardPass forward;
    final SlackStep slacks;

    Stepped(String settings) {
      TrainingPlan plan =
          DoubleReference.plan(
              "rule=admm layers=6,5 batch=2000 admm.first-gram=batch " + settings, ROWS);
      admm = (Admm) plan.config().rule();
      layers = DenseLayers.of(plan);
      weights = plan.network().initialWeights(3);
      batch = DoubleReference.all(plan, ROWS);
      forward = new ForwardPass(layers);
      forward.run(weights, batch);
      slacks = new SlackStep(admm, layers);
      slacks.prepare(weights, admm.stiffness(layers, OutputFit.start(layers)));
      slacks.update(batch);
    }

    WeightStep solver() {
      return new WeightStep(admm, new UnitSlice(layers, 0, 1), new Bundle());
    }

    /** The weights after a step on this batch, halfway through a run. */
    float[] moved(WeightStep solver) {
      BatchSums sums = new BatchSums(layers, true);
      sums.add(batch, slacks.update(batch), slacks, true);
      solver.renew(sums.takeShared(), true, batch.count(), batch.count());
      solver.move(weights, sums.rights(), batch.count(), 0.5);
      Blas.axpy(weights.length, 1, weights, 0, sums.rights(), 0);
      return sums.rights();
    }

    /** Equation 15, for a constraint that is missed by so much. */
    double penaltyTerm(int layer, double[] miss, double[] multiplier) {
      return admm.penalty(layers, layer) / 2 * DoubleReference.dot(miss, miss)
          + DoubleReference.dot(multiplier, miss);
    }

    double[] multiplier(int layer, int row) {
      return Arrays.stream(DoubleReference.row(slacks.move(layer), row))
          .map(move -> admm.penalty(layers, layer) * move)
          .toArray();
    }
  }

  @Test
  void reportsResidualsThatShrinkAsItLearns() {
    List<History.Round> rounds =
        ToyProblems.train(
                ToyProblems.config("rule=admm layers=32,16 epochs=10 batch=64"),
                new MemoryRunner<>(ToyProblems.dealt(ToyProblems.clusters(600, 1), 2)))
            .history()
            .rounds();
    for (String name : List.of("outputResidual", "hiddenResidual")) {
      assertThat(rounds.get(9).measures().get(name))
          .isPositive()
          .isLessThan(rounds.get(0).measures().get(name) / 2);
    }
  }

  @Test
  void outputsMinimiseTheLossModelPlusTheirPenalty() {
    Stepped step = new Stepped("admm.rho=0.3 admm.curvature=0.2");
    for (int row = 0; row < ROWS.count(); row++) {
      double[] slopes =
          DoubleReference.softmaxSlopes(
              DoubleReference.row(step.forward.sum(2), row), ROWS.labels()[row]);
      double[] best =
          DoubleReference.minimum(
              ToyProblems.CLASSES,
              move ->
                  DoubleReference.dot(slopes, move)
                      + (0.2 + 0.3) / 2 * DoubleReference.dot(move, move));
      assertThat(DoubleReference.row(step.slacks.move(2), row)).containsExactly(best, within(1e-5));
    }
  }

  @ParameterizedTest
  @CsvSource({"relu, 1, 1e9", "cutoff, 2, 1"})
  void hiddenVariablesFollowTableTwo(String activation, int slacks, double upper) {
    Stepped step = new Stepped("admm.beta=1.5 admm.rho-growth=2 network.activation=" + activation);
    for (int layer = 0; layer < 2; layer++) {
      int units = step.layers.units(layer);
      for (int row = 0; row < 20; row++) {
        double[] free = unconstrained(step, layer, row, slacks);
        for (int unit = 0; unit < units; unit++) {
          double x = step.forward.sum(layer).get(row, unit);
          // The inner multipliers are beta times the moves, so the copies aim at twice the moves.
          double aim = x + 2 * free[unit];
          double copy;
          if (x < 0) {
            copy = nearestOnLine(aim, -x + 2 * free[units + unit], 0, -1e9, 0);
          } else if (x > upper) {
            copy = nearestOnLine(aim, upper - x + 2 * free[2 * units + unit], upper, upper, 1e9);
          } else {
            copy = Math.max(0, Math.min(upper, aim));
          }
          assertThat(x + step.slacks.move(layer).get(row, unit)).isCloseTo(copy, within(1e-3));
        }
      }
    }
  }

  /** The moves of X and of each slack that minimise the inner Lagrangian, side by side. */
  private static double[] unconstrained(Stepped step, int layer, int row, int slacks) {
    int units = step.layers.units(layer);
    double beta = 1.5 * step.admm.penalty(step.layers, layer);
    return DoubleReference.minimum(
        (1 + slacks) * units,
        moves -> {
          double[] total = new double[units];
          IntStream.range(0, moves.length).forEach(i -> total[i % units] += moves[i]);
          double[] missAbove =
              DoubleReference.minus(
                  DoubleReference.row(step.slacks.move(layer + 1), row),
                  DoubleReference.times(total, step.layers.matrix(step.weights, layer + 1)));
          return step.penaltyTerm(layer + 1, missAbove, step.multiplier(layer + 1, row))
              + step.penaltyTerm(layer, Arrays.copyOf(moves, units), new double[units])
              + beta / 2 * DoubleReference.dot(moves, moves);
        });
  }

  /** The x between two limits for which (x, bound - x) is nearest to a point. */
  private static double nearestOnLine(
      double x, double slack, double bound, double least, double most) {
    double free =
        DoubleReference.minimum(
            1, at -> Math.pow(at[0] - x, 2) + Math.pow(bound - at[0] - slack, 2))[0];
    return Math.max(least, Math.min(most, free));
  }

  @ParameterizedTest
  @CsvSource({"0, 0", "0.2, 0.3"})
  void weightsMinimiseTheirLayersLagrangian(double shrinkage, double damping) {
    Stepped step =
        new Stepped(
            "admm.form=small-batches admm.ridge=5 admm.rho-growth=2 admm.shrinkage="
                + shrinkage
                + " admm.damping="
                + damping);
    for (int layer = 0; layer <= 2; layer++) {
      int at = layer;
      Matrix inputs = step.forward.input(layer);
      double rho = step.admm.penalty(step.layers, layer);
      double trace = IntStream.range(0, inputs.rows).mapToDouble(inputs::squaredNorm).sum();
      double halfFaded = shrinkage * Math.sqrt(0.005) * (layer == 0 ? 1 : 0.3);
      double lambda = 5.0 * ROWS.count() / 3000 + rho * halfFaded * trace / inputs.columns;
      double gamma = rho * damping * trace / ROWS.count();
      Matrix old = step.layers.matrix(step.weights, layer);
      Matrix moved = step.layers.matrix(step.moved(step.solver()), layer);
      for (int unit = 0; unit < old.columns; unit++) {
        int j = unit;
        double[] best =
            DoubleReference.minimum(
                old.rows,
                w -> {
                  double[] change = DoubleReference.minus(w, column(old, j));
                  double value =
                      lambda / 2 * DoubleReference.dot(w, w)
                          + gamma / 2 * DoubleReference.dot(change, change);
                  for (int row = 0; row < inputs.rows; row++) {
                    double x = step.forward.sum(at).get(row, j) + step.slacks.move(at).get(row, j);
                    double[] miss = {x - DoubleReference.dot(DoubleReference.row(inputs, row), w)};
                    value += step.penaltyTerm(at, miss, new double[] {step.multiplier(at, row)[j]});
                  }
                  return value;
                });
        assertThat(column(moved, unit)).containsExactly(best, within(5e-3));
      }
    }
  }

  private static double[] column(Matrix matrix, int unit) {
    return IntStream.range(0, matrix.rows).mapToDouble(i -> matrix.get(i, unit)).toArray();
  }

  @Test
  void aUnitThatIsOffForEveryRowStillLearnsThroughItsSlack() {
    // Backprop gives such a unit a gradient of exactly 0.
    Stepped step = new Stepped("admm.ridge=0 admm.shrinkage=0");
    Matrix first = step.layers.matrix(step.weights, 0);
    first.set(ToyProblems.WIDTH, 0, -50);
    step.forward.run(step.weights, step.batch);
    assertThat(column(step.forward.output(0), 0)).containsOnly(0);
    Matrix moved = step.layers.matrix(step.moved(step.solver()), 0);
    double[] change = DoubleReference.minus(column(moved, 0), column(first, 0));
    assertThat(DoubleReference.dot(change, change)).isGreaterThan(1e-3);
  }

  @Test
  void theWeightsRepeatAShareOfTheirLastChangeAsNesterovHasIt() {
    Stepped plain = new Stepped("admm.curvature=0.2 admm.momentum=0");
    Stepped heavy = new Stepped("admm.curvature=0.2 admm.momentum=0.5");
    float[] once = plain.moved(plain.solver());
    WeightStep solver = heavy.solver();

    // The same solved change comes twice, so the velocity is 1 and then 1.5 times that change.
    for (double multiple : new double[] {1.5, 1.75}) {
      float[] moved = heavy.moved(solver);
      for (int i = 0; i < once.length; i++) {
        assertThat((double) moved[i] - plain.weights[i])
            .isCloseTo(multiple * (once[i] - plain.weights[i]), within(1e-4));
      }
    }
  }

  @Test
  void theSoftmaxsCurvatureIsThatOfItsSteepestClass() {
    Stepped step = new Stepped("admm.curvature=0");
    BatchSums sums = new BatchSums(step.layers, false);
    sums.add(step.batch, 0, step.slacks, false);

    double[] means = new double[2 * ToyProblems.CLASSES];
    for (int row = 0; row < ROWS.count(); row++) {
      double[] chances = Softmax.of(step.forward.sum(2), row);
      for (int k = 0; k < chances.length; k++) {
        means[2 * k] += chances[k] * (1 - chances[k]) / ROWS.count();
        means[2 * k + 1] +=
            Math.pow(chances[k] - (k == ROWS.labels()[row] ? 1 : 0), 2) / ROWS.count();
      }
    }
    assertThat(BatchSums.fit(step.layers, sums.takeShared(), ROWS.count()).curvature())
        .isCloseTo(1.5 * Arrays.stream(means).max().orElseThrow(), within(1e-5));
  }

  @ParameterizedTest
  @CsvSource({
    "100, plain, 100, 36",
    "60000, plain, 6667, 36",
    "1000000000, plain, 27777778, 36",
    "100, table, 100, 60",
    "30000, table, 3000, 60"
  })
  void theDefaultPlanHasAFewDozenStepsWhateverTheRows(
      long rows, String recipe, int batch, long steps) {
    TrainingConfig config = ToyProblems.config("rule=admm network.recipe=" + recipe);
    TrainingPlan plan =
        TrainingPlan.plan(
            config, Network.of(config, Shape.flat(4), 2), Scaling.NONE, new long[] {rows});

    assertThat(plan.batch()).isEqualTo(batch);
    assertThat(plan.steps()).isEqualTo(steps);
  }

  @ParameterizedTest
  @CsvSource({
    "layers=4x24, ''",
    "layers=8x24, so many layers",
    "layers=24 batch=50, so small a batch"
  })
  void deepNetworksAndSmallBatchesLearnByTheFormThatSuitsThem(String settings, String reason) {
    TrainingConfig config = ToyProblems.config("rule=admm " + settings);

    assertThat(Admm.formNote(config).orElse("")).contains(reason);
    assertThat(((Admm) config.rule()).form())
        .isInstanceOf(reason.isEmpty() ? FewSteps.class : SmallBatches.class);
    assertThat(
            ToyProblems.accuracy(
                ToyProblems.model(config, ToyProblems.dealt(ToyProblems.clusters(300, 1), 1))))
        .isGreaterThan(0.9);
  }

  @Test
  void aTablesMembersShareTheirExchanges() {
    History history =
        ToyProblems.train(
                ToyProblems.config("rule=admm layers=6 network.recipe=table"),
                new MemoryRunner<>(ToyProblems.dealt(ToyProblems.clusters(200, 1), 2)))
            .history();

    assertThat(history.summary()).containsEntry("members", 3.0);
    assertThat(
            history.rounds().stream().mapToDouble(round -> round.measures().get("exchanges")).sum())
        .isEqualTo(60);
    assertThat(history.rounds().stream().mapToLong(round -> round.traffic().supersteps()).sum())
        .isEqualTo(3 * 60 + 2 * history.rounds().size());
  }

  @Test
  void shardsOfOneClassEachGiveTheStepsOfShuffledRows() {
    TrainingConfig config = ToyProblems.config("rule=admm layers=6,5 epochs=5");

    assertThat(
            ToyProblems.model(config, ToyProblems.placed(ROWS, 3, row -> row % ToyProblems.CLASSES))
                .weights())
        .containsExactly(
            ToyProblems.model(config, ToyProblems.dealt(ROWS, 3)).weights(), within(2e-3f));
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 9, 70})
  void theSumsOfManyPartitionsGiveTheStepOfOne(int partitions) {
    TrainingConfig config = ToyProblems.config("rule=admm layers=6,5 epochs=2 batch=200");
    RowBlock rows = ToyProblems.clusters(200, 1);
    assertThat(ToyProblems.model(config, ToyProblems.dealt(rows, partitions)).weights())
        .containsExactly(
            ToyProblems.model(config, ToyProblems.dealt(rows, 1)).weights(), within(2e-3f));
  }

  @Test
  void trafficDoesNotGrowWithTheRows() {
    TrainingConfig config = ToyProblems.config("rule=admm layers=6,5 epochs=2 batch=1500");
    long[] bytes =
        IntStream.of(100, 1000)
            .mapToLong(
                rows ->
                    ToyProblems.train(
                            config,
                            new MemoryRunner<>(ToyProblems.dealt(ToyProblems.clusters(rows, 1), 3)))
                        .history()
                        .bytesSent())
            .toArray();
    assertThat(bytes[1]).isEqualTo(bytes[0]);
  }

  @Test
  void aRunawayIsReportedAsDivergence() {
    Selected<TrainedNetwork> outcome =
        ToyProblems.train(
                ToyProblems.config("rule=admm layers=6,5 admm.rate=1e6 epochs=20"),
                new MemoryRunner<>(ToyProblems.dealt(ROWS, 2)))
            .model();
    assertThat(outcome.divergence()).contains("lower admm.rate");
  }
}
