package org.auxin.network;

import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * A method that owns the program of rounds. Every strategy is one. A rule or an optimizer that does
 * not work by gradient steps on batches is one too, and then takes the strategy's place.
 */
public interface TrainingStrategy extends Method {
  StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner);

  /** Whether partitions exchange messages at every batch, which is slow on ordinary stages. */
  default boolean talksEveryBatch() {
    return false;
  }

  /** The batch to take when the user names none; {@code usual} suits gradient steps. */
  default int defaultBatch(int usual, long rows, TrainingConfig config) {
    return usual;
  }

  /** The epochs to take when the user names no number; {@code usual} suits gradient steps. */
  default int defaultEpochs(int usual, long stepsPerEpoch) {
    return usual;
  }

  /** The rounds to take when the user names no number. */
  default int defaultRounds(int epochs) {
    return epochs;
  }
}
