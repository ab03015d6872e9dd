package org.auxin.network.strategy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.stream.IntStream;
import org.auxin.network.ReopeningRunner;
import org.auxin.network.ToyProblems;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.MemoryRunner;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.rounds.TrainingLoop;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class StrategyTest {
  private static final RowBlock ROWS = ToyProblems.clusters(101, 1);
  private static final String FULL_BATCH = "layers=16,dropout0.3,res16 batch=101 epochs=4 ";
  private static final String PLAIN = "optimizer=sgd sgd.momentum=0 sgd.rate=0.3 ";

  /** The shards are of unequal size, so that a mean of means would show. */
  private static float[] weights(String settings, int partitions) {
    return ToyProblems.model(
            ToyProblems.config(settings),
            ToyProblems.placed(ROWS, partitions, row -> row * row % 11 % partitions))
        .weights();
  }

  @ParameterizedTest
  @ValueSource(strings = {"optimizer=sgd sgd.decay=0.1", "optimizer=adamw adamw.epsilon=1e-4"})
  void syncTakesTheSameStepsOnAnyNumberOfPartitions(String optimizer) {
    float[] alone = weights(FULL_BATCH + optimizer, 1);
    for (int partitions : new int[] {2, 3, 4, 5, 7, 11}) {
      assertThat(weights(FULL_BATCH + optimizer, partitions)).containsExactly(alone, within(2e-6f));
    }
  }

  @ParameterizedTest
  @CsvSource({"6, 6", "64, 12", "200, 16"})
  void aStepOfSyncTakesALogarithmicNumberOfHops(int partitions, int hops) {
    assertThat(AllReduceWorker.superstepsPerStep(partitions)).isEqualTo(hops);
  }

  @ParameterizedTest
  @CsvSource({"64, optimizer=sgd", "6, optimizer=clars"})
  void syncKeepsToItsLinksAndMayBePausedAtAnyHop(int partitions, String optimizer) {
    TrainingConfig config = ToyProblems.config("layers=16 batch=101 epochs=1 " + optimizer);
    List<Shard> shards = ToyProblems.dealt(ROWS, partitions);
    assertThat(ToyProblems.train(config, new ReopeningRunner<>(shards)).model().model().weights())
        .isEqualTo(ToyProblems.model(config, shards).weights());
  }

  @Test
  void localSgdWithAMergeAtEveryPlainStepIsSync() {
    assertThat(weights(FULL_BATCH + PLAIN + "strategy=local-sgd local-sgd.steps=1 rounds=1", 4))
        .containsExactly(weights(FULL_BATCH + PLAIN + "rounds=1", 4), within(2e-6f));
  }

  @Test
  void localSgdStepsAloneBetweenMerges() {
    float[] local = weights(FULL_BATCH + PLAIN + "strategy=local-sgd rounds=1", 4);
    float[] sync = weights(FULL_BATCH + PLAIN + "rounds=1", 4);
    assertThat(
            IntStream.range(0, sync.length)
                .mapToDouble(i -> Math.abs(local[i] - sync[i]))
                .max()
                .orElseThrow())
        .isGreaterThan(1e-3);
  }

  @Test
  void syncSendsTwoModelsAHopAndEachPartitionHoldsOnlyItsShareOfTheOptimizer() {
    MemoryRunner<Shard> runner = new MemoryRunner<>(ToyProblems.dealt(ROWS, 4));
    TrainingLoop.Trained<Selected<TrainedNetwork>> trained =
        ToyProblems.train(ToyProblems.config("layers=128,128 epochs=1 batch=11"), runner);
    int parameters = trained.model().model().weights().length;
    double least = 4.0 * parameters * (10 * 2 * 3 + 1);
    assertThat((double) trained.history().bytesSent()).isBetween(least, 1.02 * least);
    for (int partition = 0; partition < 4; partition++) {
      Bundle state = runner.state(partition);
      assertThat(state.floats("replica/weights")).isEqualTo(trained.model().model().weights());
      assertThat(state.floats("descent/link1/mean").length).isCloseTo(parameters / 4, within(32));
    }
  }
}
