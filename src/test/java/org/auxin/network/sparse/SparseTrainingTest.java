package org.auxin.network.sparse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.auxin.layer.Shape;
import org.auxin.math.Matrix;
import org.auxin.math.Row;
import org.auxin.math.Rows;
import org.auxin.network.Network;
import org.auxin.network.ParameterSlice;
import org.auxin.network.Periods;
import org.auxin.network.ReopeningRunner;
import org.auxin.network.Scaling;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.Vocabulary;
import org.auxin.network.merge.Rewritten;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.network.worker.Replica;
import org.auxin.network.worker.ScheduledOptimizer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;
import org.auxin.rounds.HoldOut;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SparseTrainingTest {
  private static final int WIDTH = 3000;
  private static final RowBlock ROWS = rows(600, WIDTH);

  /** The class is the sum of two marks, which no linear model can learn. One row is empty. */
  private static RowBlock rows(int count, int width) {
    SplittableRandom random = new SplittableRandom(1);
    RowBlock.Builder rows = new RowBlock.Builder(width);
    for (int id = 0; id < count; id++) {
      int[] columns = {
        random.nextInt(2), 2 + random.nextInt(2), 4 + random.nextInt(50), 100 + random.nextInt(2000)
      };
      float[] values = {1, 1, 0.5f, 0.1f};
      rows.add(
          id,
          id == 7
              ? new Row.Sparse(width, new int[0], new float[0])
              : new Row.Sparse(width, columns, values),
          (columns[0] + columns[1]) % 2);
    }
    return rows.build();
  }

  private static TrainedNetwork train(String settings, Runner<Shard> runner, int width) {
    TrainingConfig config = ToyProblems.config("network.recipe=sparse " + settings);
    return TrainingLoop.run(
            new NetworkTrainer(runner, config, Network.of(config, Shape.flat(width), 2)), runner)
        .model()
        .model();
  }

  private static TrainedNetwork train(String settings, int partitions) {
    return train(settings, new MemoryRunner<>(ToyProblems.dealt(ROWS, partitions)), WIDTH);
  }

  /** With one batch of all rows, every row that is ever touched is touched at every step. */
  @ParameterizedTest
  @ValueSource(strings = {"optimizer=adam", "optimizer=sgd"})
  void shardedLazyStepsAreTheDenseOnes(String optimizer) {
    String settings = optimizer + " layers=20,8 batch=600 epochs=4 schedule.decay=constant";
    TrainedNetwork sparse = train(settings, 3);

    TrainingConfig config = ToyProblems.config(settings);
    float[] ones = new float[WIDTH];
    Arrays.fill(ones, 1);
    TrainingPlan plan =
        TrainingPlan.plan(
            config, sparse.network(), new Scaling(new float[WIDTH], ones, 0, 1), new long[] {600});
    Bundle start =
        new Bundle().put("weights", new LocalSteps(plan, new Periods(0, 1, 1)).initialWeights());
    Replica dense = new Replica(plan, plan.network(), new PartitionInfo(0, 1), ROWS, start);
    ParameterSlice whole = ParameterSlice.whole(plan.network().parameterSpecs());
    ScheduledOptimizer steps = new ScheduledOptimizer(plan, whole, new Bundle());
    for (int step = 0; step < 4; step++) {
      dense.stepAlone(step, steps, whole, 1);
    }

    assertThat(sparse.weights()).containsExactly(dense.weights, within(1e-4f));
    assertThat(sparse.score(ROWS).number("loss"))
        .isCloseTo(
            new TrainedNetwork(plan.network(), plan.scaling(), dense.weights)
                .score(ROWS)
                .number("loss"),
            within(0.01));
  }

  @ParameterizedTest
  @ValueSource(strings = {"sync", "local-sgd local-sgd.steps=5"})
  void learnsWithAnEmptyPartitionAndKeepsItsStateInBundles(String strategy) {
    String settings = "layers=16 batch=32 epochs=8 adam.rate=0.03 strategy=" + strategy;
    List<Shard> shards = ToyProblems.placed(ROWS, 3, row -> 1 + row % 2);
    TrainedNetwork model = train(settings, new MemoryRunner<>(shards), WIDTH);

    assertThat(
            model.quality(
                model.score(rows(900, WIDTH).select(IntStream.range(600, 900).toArray()))))
        .isGreaterThan(0.95);
    assertThat(train(settings, new ReopeningRunner<>(shards), WIDTH).weights())
        .isEqualTo(model.weights());
  }

  @Test
  void lbfgsTakesTheStepsThatItWouldOnDenseRows() {
    String settings = "optimizer=lbfgs layers=4 epochs=3 lbfgs.ridge=0.1";
    TrainingConfig config = ToyProblems.config(settings + " network.scaling=none");
    Runner<Shard> runner = new MemoryRunner<>(ToyProblems.dealt(ROWS, 2));
    TrainedNetwork dense =
        TrainingLoop.run(
                new NetworkTrainer(runner, config, Network.of(config, Shape.flat(WIDTH), 2)),
                runner)
            .model()
            .model();
    assertThat(train(settings, 2).weights())
        .containsExactly(dense.weights(), within(1e-3f))
        .isNotEqualTo(dense.network().initialWeights(1));
  }

  @ParameterizedTest
  @ValueSource(strings = {"strategy=sync", "strategy=local-sgd", "codec=dithered"})
  void anEnsembleAveragesMembersThatEachKeepAMovingAverage(String method) {
    String settings = "layers=4 batch=50 epochs=2 " + method;
    TrainedNetwork ensemble =
        train(
            settings + " network.average=0.9 network.members=2",
            new ReopeningRunner<>(ToyProblems.dealt(ROWS, 2)),
            WIDTH);
    float[] averaged = train(settings + " network.average=0.9", 2).weights();
    assertThat(ensemble.member(0).weights()).isEqualTo(averaged);
    assertThat(averaged[0])
        .as("a weight of the first matrix")
        .isNotEqualTo(train(settings, 2).weights()[0]);
    double[] first = outputs(ensemble.member(0));
    double[] second = outputs(ensemble.member(1));
    assertThat(first).isNotEqualTo(second);
    assertThat(outputs(ensemble))
        .containsExactly(
            IntStream.range(0, first.length).mapToDouble(i -> (first[i] + second[i]) / 2).toArray(),
            within(1e-5));
  }

  @Test
  void modelsWithDifferentVocabulariesComputeTheSameFromTheJoinedOne() {
    TrainingConfig config = ToyProblems.config("layers=3");
    List<TrainedNetwork> models = new ArrayList<>();
    for (int part = 0; part < 2; part++) {
      RowBlock own = ROWS.select(IntStream.range(100 * part, 100 * part + 60).toArray());
      FeatureCounts counts = FeatureCounts.of(List.of(own).iterator(), 2);
      Vocabulary words =
          counts.vocabulary(
              WIDTH, part == 0 ? 12 : 100, feature -> true, feature -> 1, counts.quantileBins());
      Network network = Network.of(config, Shape.flat(words.inputs()), 2);
      models.add(
          new TrainedNetwork(network, Scaling.NONE.with(words), network.initialWeights(part)));
    }
    List<TrainedNetwork> common = Rewritten.alike(models, config);
    assertThat(common.get(0).network())
        .isEqualTo(common.get(1).network())
        .isNotEqualTo(models.get(1).network());
    for (int i = 0; i < 2; i++) {
      assertThat(outputs(common.get(i))).containsExactly(outputs(models.get(i)), within(1e-5));
    }
  }

  private static double[] outputs(TrainedNetwork model) {
    DoubleStream.Builder all = DoubleStream.builder();
    model.predict(ROWS, (batch, outputs) -> Arrays.stream(outputs.toDoubles()).forEach(all));
    return all.build().toArray();
  }

  /** Uncorrected, Adam's first step is the rate times 0.1 over the root of 0.001. */
  @Test
  void withoutTheScheduleTheFirstLayerTakesUncorrectedSteps() {
    String oneStep =
        "layers=4 batch=600 epochs=1 adam.epsilon=1e-14 network.sparse-schedule=false adam.rate=";
    float[] once = train(oneStep + 0.01, 2).weights();
    float[] twice = train(oneStep + 0.02, 2).weights();

    assertThat(
            IntStream.range(0, 16)
                .mapToDouble(i -> Math.abs(twice[i] - once[i]))
                .max()
                .orElseThrow())
        .isCloseTo(0.01 * 0.1 / Math.sqrt(0.001), within(1e-4));
  }

  @Test
  void validationOnTheShardsScoresTheGatheredModel() {
    HoldOut holdOut = HoldOut.of(0.2, 1);
    Runner<Shard> runner =
        new ReopeningRunner<>(
            ToyProblems.dealt(ROWS, 3).stream()
                .map(shard -> holdOut.split(shard.training()))
                .toList());
    TrainingConfig config =
        ToyProblems.config("network.recipe=sparse layers=8,dropout0.5 batch=32 epochs=2");
    NetworkTrainer trainer =
        new NetworkTrainer(runner, config, Network.of(config, Shape.flat(WIDTH), 2));
    trainer.start();
    double loss =
        Math.min(trainer.round(1).get("validationLoss"), trainer.round(2).get("validationLoss"));

    Bundle scores = trainer.finish().model().score(holdOut.validation(ROWS));
    assertThat(loss).isCloseTo(scores.number("loss") / scores.number("weight"), within(1e-6));
  }

  @Test
  void aStepsMessagesDoNotGrowWithTheWidth() {
    assertThat(bytesOfSteps(30 * WIDTH)).isEqualTo(bytesOfSteps(WIDTH)).isPositive();
  }

  private static long bytesOfSteps(int width) {
    long[] bytes = new long[2];
    for (int more = 0; more < 2; more++) {
      Runner<Shard> runner = new MemoryRunner<>(ToyProblems.dealt(rows(600, width), 2));
      train("layers=4 rounds=1 epochs=" + (1 + more), runner, width);
      bytes[more] = runner.bytesSent();
    }
    return bytes[1] - bytes[0];
  }

  @Test
  void theVocabularyKeepsTheCommonestFeaturesHoweverTheRowsAreSplit() {
    List<RowBlock> parts = ToyProblems.dealt(ROWS, 2).stream().map(Shard::training).toList();
    FeatureCounts whole = FeatureCounts.of(List.of(ROWS).iterator(), 0);
    FeatureCounts merged =
        FeatureCounts.of(parts.subList(0, 1).iterator(), 0)
            .plus(FeatureCounts.of(parts.subList(1, 2).iterator(), 0));

    Vocabulary capped = merged.vocabulary(WIDTH, 72, true);

    assertThat(BundleFormat.encode(capped.toBundle()))
        .isEqualTo(BundleFormat.encode(whole.vocabulary(WIDTH, 72, true).toBundle()));
    assertThat(capped.columns()).hasSize(72).startsWith(IntStream.range(0, 54).toArray());
    Vocabulary ofTable =
        merged.vocabulary(WIDTH, 72, feature -> false, feature -> 1, merged.quantileBins());
    assertThat(ofTable.columns()).isEqualTo(IntStream.range(0, 54).toArray());
    assertThat(ofTable.encode(ROWS).rows().row(0).sparse().columns()[3]).isBetween(54, 71);
  }

  @Test
  void onlyFeaturesThatMoveTheLabelHaveASignal() {
    double[] labels =
        IntStream.range(0, 600)
            .mapToDouble(
                row ->
                    ROWS.labels()[row]
                        + (ROWS.rows().row(row).sparse().columns().length > 0
                            ? ROWS.rows().row(row).sparse().columns()[0]
                            : 0))
            .toArray();
    FeatureCounts counts =
        FeatureCounts.of(List.of(new RowBlock(ROWS.ids(), ROWS.rows(), labels)).iterator(), 0);
    assertThat(counts.signal(0, 2)).isGreaterThan(0.9);
    assertThat(counts.signal(4, 54)).isZero();
  }

  @Test
  void theFingerprintIsThatOfTheDenseRows() {
    Matrix dense = new Matrix(ROWS.count(), WIDTH);
    ROWS.rows().copy(0, dense);

    assertThat(ROWS.rows().fingerprint()).isEqualTo(Rows.of(dense).fingerprint());
  }
}
