package org.auxin.network;

import org.auxin.rounds.Runner;
import org.auxin.rounds.Shard;

/**
 * Decides how the partitions work together, by supplying the distributed training loop. A rule or
 * optimizer with its own distributed loop, such as ADMM, implements this too and replaces the
 * strategy.
 */
public interface TrainingStrategy extends Method {
  StrategyDriver driver(TrainingPlan plan, Runner<Shard> runner);

  /** Whether partitions exchange messages at every batch, which is slow on ordinary stages. */
  default boolean talksEveryBatch() {
    return false;
  }

  /** The batch to take when the user names none; {@code usual} suits gradient steps. */
  default int defaultBatch(int fallback, long rows, TrainingConfig config) {
    return fallback;
  }

  /** The epochs to take when the user names no number; {@code usual} suits gradient steps. */
  default int defaultEpochs(int fallback, long stepsPerEpoch) {
    return fallback;
  }

  /** The rounds to take when the user names no number. */
  default int defaultRounds(int epochs) {
    return epochs;
  }

  /** Whether the partitions keep one model, which the optimizer moves batch by batch. */
  default boolean isDataParallel() {
    return false;
  }

  /**
   * The most steps that a partition of such a strategy takes alone; 0 if all are taken together.
   */
  default int localSteps() {
    return 0;
  }

  /** Whether each partition mixes its model with a few others', by a mixing matrix. */
  default boolean talksToNeighbours() {
    return false;
  }

  /** Whether its model suffers when the partitions' rows differ, as it does if they learn alone. */
  default boolean suffersFromSkew() {
    return localSteps() > 0;
  }

  /**
   * For a method with its own schedule, whether a table should still get members that each hold out
   * some rows.
   */
  default boolean holdsOutTableRows() {
    return false;
  }

  /** Whether partitions go on without waiting for each other. */
  default boolean isAsynchronous() {
    return false;
  }

  /** For a method that talks at every batch, the change that suits stages. */
  default String remedyForStages() {
    return "--strategy local-sgd";
  }

  @Override
  default boolean takesSparseRows() {
    return isDataParallel() || isAsynchronous();
  }
}
