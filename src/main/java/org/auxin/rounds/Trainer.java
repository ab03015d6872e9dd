package org.auxin.rounds;

import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * The driver's side of a method: it calls its {@link Runner} and decides between rounds. A round
 * here is what users see (an epoch, or a W and Z step) and may take many supersteps.
 *
 * @param <M> the trained model
 */
public interface Trainer<M> {
  /** Prepares states and the first model. Not called when {@link #restore} is. */
  void start();

  /** The most rounds that training can take. Asked after {@link #start} or {@link #restore}. */
  int plannedRounds();

  /** Whether a stopping rule has ended training before the planned rounds. */
  boolean stopped();

  /**
   * Trains one round, numbered from 1.
   *
   * @return the measures for metrics.json, in order; {@code objective} must be among them
   */
  Map<String, Double> round(int number);

  /** The driver's own state, for a checkpoint. The runner saves the partitions' states. */
  Bundle save();

  void restore(Bundle saved);

  M finish();

  /**
   * Tells other data apart, for a method whose data is with the driver and not in the partitions'
   * blocks. A checkpoint resumes only under the same value.
   */
  default OptionalLong fingerprint() {
    return OptionalLong.empty();
  }

  /** A warning about the rows as they were dealt, if there is one. Asked after {@link #start}. */
  default Optional<String> adviceOnShards() {
    return Optional.empty();
  }

  /** The flags that would make this run faster on slow links, if there are any. */
  default Optional<String> adviceForSlowLinks() {
    return Optional.empty();
  }

  /** Tells the user what there is to say about how training ended. */
  default void explain(Progress progress) {}

  /** Figures for metrics.json that belong to no one round. Asked after {@link #finish}. */
  default Map<String, Double> summary() {
    return Map.of();
  }

  /**
   * Measures of the newest round that training itself does not need. They are asked for after some
   * rounds, count in neither time nor bytes, and must not sway training.
   */
  default Map<String, Double> observe() {
    return Map.of();
  }

  /** Looks closely at the finished model. This too counts in neither time nor bytes. */
  default Evaluation assess(M model) {
    return Evaluation.NONE;
  }
}
