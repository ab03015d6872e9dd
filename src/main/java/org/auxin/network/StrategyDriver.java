package org.auxin.network;

import java.util.Map;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Progress;

/**
 * The driver's side of a {@link TrainingStrategy}. Scaling, validation, early stopping, batch-norm
 * statistics and divergence are the {@link NetworkTrainer}'s job.
 *
 * <p>Partitions start with empty states. No message may be waiting when a round ends, since the
 * trainer runs collectives in between; keep whatever is in flight in the states.
 */
public interface StrategyDriver {
  /** The measure that every round gives: the mean loss of a row, or the method's own objective. */
  String OBJECTIVE = "objective";

  /** Trains one round, numbered from 1. */
  Result round(int number);

  /** Whether the method's own stopping rule has been met. */
  default boolean isFinished() {
    return false;
  }

  /** Tells the user how the run ended, if the method has something to say. */
  default void explain(Progress progress) {}

  /** Figures for metrics.json that belong to the whole run. */
  default Map<String, Double> summary() {
    return Map.of();
  }

  /** The driver's own state, for a checkpoint. */
  default Bundle save() {
    return new Bundle();
  }

  default void restore(Bundle saved) {}

  /**
   * The end of a round.
   *
   * @param weights the model as it would be saved now; the trainer keeps the array. It may be empty
   *     in any round but the last, if the method has no model to offer yet
   * @param measures for metrics.json, in order
   * @param scores of the validation rows, as {@link TrainedNetwork#score} sums them, if the method
   *     has worked them out itself; otherwise empty
   */
  record Result(float[] weights, Map<String, Double> measures, Bundle scores) {
    public Result(float[] weights, Map<String, Double> measures) {
      this(weights, measures, new Bundle());
    }
  }
}
