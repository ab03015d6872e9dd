package org.auxin.spark.runner;

import org.auxin.rounds.Block;
import org.auxin.rounds.Program;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.CachedBlock;
import org.auxin.spark.rdd.PartitionState;
import org.auxin.spark.rdd.Scratch;

/**
 * A way to run supersteps as Spark stages, and to move their messages. {@link SparkRunner} does the
 * rest.
 */
public interface Transport {
  /** The name that {@code --runner} takes. */
  String name();

  /** The most supersteps to put in one job, given the bytes of the largest partition's state. */
  int superstepsPerJob(long stateBytes);

  /** The Spark stages that so many supersteps of one job take. */
  int stages(int supersteps);

  /** Whether every job on the states needs a task slot for each partition at the same time. */
  default boolean needsAllSlots() {
    return false;
  }

  /** Describes, without computing them, the outcomes after the job's supersteps. */
  <D extends Block> Blocks<PartitionState> advance(Job<D> job);

  /**
   * Supersteps {@code from} to {@code to - 1} of a program.
   *
   * @param messagesWaiting whether any of the states holds a message for superstep {@code from}
   * @param scratch released when the job ends
   */
  record Job<D extends Block>(
      Blocks<CachedBlock<D>> data,
      Blocks<PartitionState> states,
      boolean messagesWaiting,
      Program<D> program,
      int from,
      int to,
      Scratch scratch) {}
}
