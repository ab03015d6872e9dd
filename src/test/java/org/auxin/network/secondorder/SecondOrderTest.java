package org.auxin.network.secondorder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.auxin.error.UserException;
import org.auxin.math.Blas;
import org.auxin.math.DoubleVectors;
import org.auxin.network.Batch;
import org.auxin.network.Batches;
import org.auxin.network.StrategyDriver;
import org.auxin.network.TinyNetwork;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.Program;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Whole second-order runs in memory. */
class SecondOrderTest {
  private static final RowBlock ROWS = ToyProblems.clusters(240, 1);

  /** No first-order method comes so near the minimum of this ill-conditioned loss in 25 steps. */
  @ParameterizedTest
  @ValueSource(strings = {"lbfgs", "newton-cg", "trust-region"})
  void solvesRidgeRegressionInAFewSteps(String name) {
    String problem = "layers=none task=regress epochs=25 optimizer=" + name;
    TrainedNetwork model =
        ToyProblems.model(ToyProblems.config(problem), ToyProblems.dealt(ROWS, 2));
    Batch all = new Batches(ROWS, model.scaling()).of(IntStream.range(0, 240).toArray(), 0);
    float[] gradient = new TinyNetwork(model.network(), 0).gradient(model.weights(), all);
    // The default ridge is 3, and the bias, which comes last, has none.
    Blas.axpy(ToyProblems.WIDTH, 3, model.weights(), 0, gradient, 0);
    assertThat(Blas.length(gradient.length, gradient, 0) / 240).isLessThan(3e-4);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "lbfgs",
        "lbfgs lbfgs.l1=0.5",
        "newton-cg newton-cg.curvature=hessian",
        "newton-cg newton-cg.curvature=gauss-newton newton-cg.warm-start=false",
        "trust-region trust-region.curvature=hessian trust-region.eigenvectors=2"
      })
  void noStepRaisesTheObjectiveAndRoundsAreCounted(String method) {
    Counting runner = new Counting(new MemoryRunner<>(ToyProblems.dealt(ROWS, 2)), new int[1]);
    NetworkTrainer trainer =
        ToyProblems.trainer(ToyProblems.config("layers=12 epochs=30 optimizer=" + method), runner);
    trainer.start();
    runner.calls[0] = 0;
    List<Map<String, Double>> rounds =
        IntStream.rangeClosed(1, 30).mapToObj(trainer::round).toList();
    assertThat(rounds.stream().map(round -> -round.get(StrategyDriver.OBJECTIVE)).toList())
        .isSorted();
    assertThat(trainer.summary().get("communicationRounds")).isEqualTo(runner.calls[0]);
    double products = rounds.stream().mapToDouble(round -> round.get("products")).sum();
    assertThat(trainer.summary().get("products")).isEqualTo(products);
    assertThat(products > 30).isEqualTo(!method.startsWith("lbfgs"));
    assertThat(ToyProblems.accuracy(trainer.finish().model())).isGreaterThan(0.95);
  }

  @Test
  void lbfgsTakesLittleMoreThanARoundAStepAndItsL1ZeroesWeights() {
    String run = "optimizer=lbfgs layers=12 epochs=40";
    TrainingLoop.Trained<Selected<TrainedNetwork>> plain = train(run);
    assertThat(plain.history().summary().get("communicationRounds")).isLessThan(60);
    assertThat(zeros(plain)).isZero();
    assertThat(zeros(train(run + " lbfgs.l1=2"))).isGreaterThan(30);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "lbfgs batch=120",
        "newton-cg batch=120 newton-cg.sample=60 newton-cg.curvature=hessian",
        "trust-region batch=120 trust-region.sample=60"
      })
  void batchesAndSubsamplesDoNotDependOnThePartitions(String method) {
    TrainingConfig config =
        ToyProblems.config(
            "layers=12,dropout0.1 network.activation=tanh epochs=2 optimizer=" + method);
    float[] whole = ToyProblems.model(config, ToyProblems.dealt(ROWS, 1)).weights();
    List<Shard> uneven = ToyProblems.placed(ROWS, 11, row -> row < 200 ? 3 : row % 7);
    assertThat(TinyNetwork.gap(ToyProblems.model(config, uneven).weights(), whole))
        .isLessThan(1e-3);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "lbfgs",
        "lbfgs lbfgs.l1=0.5 lbfgs.memory=3",
        "newton-cg newton-cg.lbfgs=0.3",
        "trust-region"
      })
  void resumesBitForBitFromAnyRound(String method) {
    TrainingConfig config = ToyProblems.config("layers=6 epochs=40 optimizer=" + method);
    Runner<Shard> runner = new MemoryRunner<>(ToyProblems.dealt(ROWS, 2));
    NetworkTrainer trainer = ToyProblems.trainer(config, runner);
    trainer.start();
    for (int round = 1; round <= 40; round++) {
      trainer.round(round);
      Bundle saved = trainer.save().copy();
      trainer = ToyProblems.trainer(config, runner);
      trainer.restore(saved);
    }
    TrainingLoop.Trained<Selected<TrainedNetwork>> straight =
        ToyProblems.train(config, new MemoryRunner<>(ToyProblems.dealt(ROWS, 2)));
    assertThat(trainer.finish().model().weights()).isEqualTo(straight.model().model().weights());
    assertThat(trainer.summary()).isEqualTo(straight.history().summary());
  }

  @Test
  void theHybridStartsAsLbfgsAndGoesOnFromItsWeights() {
    List<Double> lbfgs = measure("optimizer=lbfgs lbfgs.l1=0.1 layers=12 epochs=10", "objective");
    String hybrid = "optimizer=newton-cg newton-cg.lbfgs=0.5 layers=12 epochs=20";
    List<Double> objectives = measure(hybrid, "objective");
    assertThat(objectives.subList(0, 10)).isEqualTo(lbfgs);
    assertThat(objectives.get(10)).isLessThan(lbfgs.get(9));
    assertThat(measure(hybrid, "products").subList(9, 11)).first().isEqualTo(0.0);
    assertThat(measure(hybrid, "products").get(10)).isPositive();
  }

  @ParameterizedTest
  @ValueSource(strings = {"newton-cg", "trust-region"})
  void gaussNewtonGivesWayToTheHessianWhenItStalls(String name) {
    assertThat(measure("layers=6 optimizer=" + name, "hessian"))
        .startsWith(0.0)
        .endsWith(1.0)
        .isSorted();
  }

  @ParameterizedTest
  @ValueSource(strings = {"lbfgs", "newton-cg", "trust-region"})
  void aConvergedRunSpendsNoMoreRounds(String name) {
    assertThat(measure("layers=none task=regress optimizer=" + name, "communicationRounds"))
        .hasSize(100)
        .endsWith(0.0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"lbfgs", "newton-cg", "trust-region"})
  void copesWithStepsAndSubsamplesThatHaveNoRows(String name) {
    String sample = name.equals("lbfgs") ? "" : " " + name + ".sample=1";
    TrainingConfig config =
        ToyProblems.config("layers=6 batch=2 epochs=2 optimizer=" + name + sample);
    assertThat(
            ToyProblems.train(
                    config, new MemoryRunner<>(ToyProblems.dealt(ToyProblems.clusters(40, 1), 3)))
                .model()
                .divergence())
        .isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "lbfgs layers=8;bn, cannot hold bn",
    "newton-cg network.loss=hinge, needs a loss with curvature",
    "trust-region strategy=local-sgd, takes no --strategy",
    "newton-cg precondition=prox, takes no --precondition",
    "lbfgs rule=dfa, takes no --rule",
    "lbfgs schedule.decay=linear, no use for schedule.decay"
  })
  void refusesWhatItWouldIgnore(String settings, String reason) {
    assertThatThrownBy(() -> ToyProblems.config("optimizer=" + settings.replace(';', ',')))
        .isInstanceOf(UserException.class)
        .hasMessageContaining(reason);
  }

  private static TrainingLoop.Trained<Selected<TrainedNetwork>> train(String settings) {
    return ToyProblems.train(
        ToyProblems.config(settings), new MemoryRunner<>(ToyProblems.dealt(ROWS, 2)));
  }

  private static List<Double> measure(String settings, String name) {
    return train(settings).history().rounds().stream().map(r -> r.measures().get(name)).toList();
  }

  private static long zeros(TrainingLoop.Trained<Selected<TrainedNetwork>> trained) {
    return Arrays.stream(DoubleVectors.widened(trained.model().model().weights()))
        .filter(w -> w == 0)
        .count();
  }

  private record Counting(Runner<Shard> inner, int[] calls) implements Runner<Shard> {
    @Override
    public int partitions() {
      return inner.partitions();
    }

    @Override
    public List<Bundle> run(Program<Shard> program, int rounds) {
      calls[0] += rounds;
      return inner.run(program, rounds);
    }

    @Override
    public long bytesSent() {
      return inner.bytesSent();
    }
  }
}
