package org.auxin.network.sampler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.auxin.network.Network;
import org.auxin.network.ReopeningRunner;
import org.auxin.network.Scaling;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Shard;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EvolvedTest {
  /** Odd rows are a hundred times as hard as even ones. */
  private static final Function<int[], float[]> LOSSES =
      rows -> {
        float[] losses = new float[rows.length];
        for (int i = 0; i < rows.length; i++) {
          losses[i] = rows[i] % 2 == 1 ? 1 : 0.01f;
        }
        return losses;
      };

  @Test
  void weightAndScoreBothComeFromTheOldScore() {
    EvolvedBatchSampler sampler = sampler("evolved.beta1=0.2 evolved.beta2=0.9", 4, 4);
    int[] row = {2};
    assertThat(sampler.evolve(row, new float[] {2})[0]).isCloseTo(1.65f, within(1e-6f));
    assertThat(sampler.save().floats("scores")[2]).isCloseTo(0.425f, within(1e-6f));
    assertThat(sampler.evolve(row, new float[] {1})[0]).isCloseTo(0.885f, within(1e-6f));
    assertThat(sampler.save().floats("scores"))
        .containsExactly(new float[] {0.25f, 0.25f, 0.4825f, 0.25f}, within(1e-6f));
  }

  @Test
  void drawsByWeightWithoutReplacement() {
    SplittableRandom random = new SplittableRandom(1);
    double[] included = new double[3];
    for (int trial = 0; trial < 40_000; trial++) {
      int[] drawn = EvolvedBatchSampler.sampler(new float[] {1, 2, 3}, 2, random);
      included[drawn[0]] += 1 / 40_000.0;
      included[drawn[1]] += drawn[0] == drawn[1] ? 0 : 1 / 40_000.0;
    }
    assertThat(included)
        .containsExactly(new double[] {5.0 / 12, 11.0 / 15, 17.0 / 20}, within(0.008));
  }

  @Test
  void anActiveEpochScoresTheKeptRowsAndLearnsFromItsShareOfThem() {
    EvolvedBatchSampler sampler =
        sampler("evolved.plain=0.1 evolved.share=0.25 evolved.prune=0.2", 1000, 100);
    for (int step = 0; step < 10; step++) {
      int[] rows = sampler.rows(step, unused -> new float[0]);
      assertThat(rows).as("the first epoch is plain").hasSize(100);
      sampler.learned(rows, LOSSES.apply(rows));
    }
    Set<Integer> scored = new HashSet<>();
    Set<Integer> learned = new HashSet<>();
    for (int step = 10; step < 20; step++) {
      int[] rows =
          sampler.rows(
              step,
              batch -> {
                Arrays.stream(batch).forEach(scored::add);
                return LOSSES.apply(batch);
              });
      Arrays.stream(rows).forEach(learned::add);
    }
    assertThat(scored).hasSize(800).containsAll(learned);
    assertThat(scored.stream().filter(row -> row % 2 == 1).count()).isGreaterThan(495);
    assertThat(learned).hasSize(200);
    assertThat(learned.stream().filter(row -> row % 2 == 1).count()).isGreaterThan(190);
    assertThat(sampler.rows(90, LOSSES)).as("the last epoch is plain").hasSize(100);
  }

  @Test
  void theWholeBatchIsPlainTraining() {
    List<Shard> shards = ToyProblems.dealt(ToyProblems.clusters(300, 1), 2);
    String plain = "layers=16 epochs=3 batch=32";
    assertThat(
            ToyProblems.model(
                    ToyProblems.config(plain + " sampler=evolved evolved.share=1"), shards)
                .weights())
        .isEqualTo(ToyProblems.model(ToyProblems.config(plain), shards).weights());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "layers=32,bn,dropout0.1,16",
        "layers=32,16 strategy=local-sgd local-sgd.steps=3",
        "layers=32,16 strategy=dimat",
        "layers=4xres16 strategy=resist resist.min-depth=2 resist.steps=3"
      })
  void prunedTrainingLearnsAndKeepsItsScoresInItsState(String settings) {
    List<Shard> shards = ToyProblems.dealt(ToyProblems.clusters(600, 1), 2);
    TrainingConfig config =
        ToyProblems.config(settings + " epochs=12 batch=32 sampler=evolved evolved.prune=0.2");
    assertThat(ToyProblems.train(config, new ReopeningRunner<>(shards)).model().model())
        .satisfies(model -> assertThat(ToyProblems.accuracy(model)).isGreaterThan(0.9))
        .extracting(model -> model.weights())
        .isEqualTo(ToyProblems.model(config, shards).weights());
  }

  private static EvolvedBatchSampler sampler(String options, int rows, int batch) {
    TrainingConfig config = ToyProblems.config("sampler=evolved " + options);
    Network network = Network.of(config, config.inputShape(2, Optional.empty()), 2);
    Scaling unused = new Scaling(new float[2], new float[2], 0, 1);
    TrainingPlan plan = new TrainingPlan(config, network, unused, new long[] {rows}, batch, 10, 10);
    return (EvolvedBatchSampler) config.sampler().open(plan, new PartitionInfo(0, 1), new Bundle());
  }
}
