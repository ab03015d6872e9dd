package org.auxin.rounds;

import java.util.List;

/**
 * Executes programs over fixed partitions of data, and keeps their states between calls. Every
 * runner gives the same bits for the same calls.
 *
 * @param <D> one partition's data
 */
public interface Runner<D> {
  /** The supersteps of a program that ends only by {@link Worker#isDone}, and cannot be paused. */
  int UNTIL_DONE = Integer.MAX_VALUE;

  int partitions();

  /**
   * Runs supersteps on every partition. Messages sent in the last superstep wait for the first
   * superstep of the next call.
   *
   * @return the reports, ordered by partition and then by superstep
   */
  List<Bundle> run(Program<D> program, int supersteps);

  /**
   * Whether messages go straight to their addressees, so that a superstep costs far less than a
   * call.
   */
  default boolean hasDirectLinks() {
    return true;
  }

  /**
   * Says what the next calls are for, such as "round 3", if this runner has a place to show that.
   */
  default void startPhase(String name) {}

  /** The bytes of all messages between partitions and all reports so far. */
  long bytesSent();

  /** The other costs of all calls so far, if this runner measures it. */
  default Traffic traffic() {
    return Traffic.NONE;
  }

  /** Where the time of all calls so far went, if this runner measures it. */
  default TimeSpent timeSpent() {
    return TimeSpent.NONE;
  }
}
