package org.auxin.spark;

import java.util.function.Supplier;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaRDD;
import org.auxin.rounds.Block;
import org.auxin.rounds.Program;

/** How supersteps become Spark stages, and how messages move. {@link SparkRunner} does the rest. */
public interface Transport {
  /** The name that {@code --runner} takes. */
  String name();

  /** The most supersteps to put in one job, given the bytes of the largest partition's state. */
  int superstepsPerJob(long stateBytes);

  /** The Spark stages that so many supersteps of one job take. */
  int stages(int supersteps);

  /** The blocks, to be computed and cached where they suit this transport best. */
  default <T> JavaRDD<T> place(JavaRDD<T> blocks) {
    return blocks;
  }

  /** Runs jobs on the states, and ends them if the cluster can no longer carry them out. */
  default <T> T watch(SparkContext context, int partitions, Supplier<T> jobs) {
    return jobs.get();
  }

  /** Describes, without computing them, the outcomes after the job's supersteps. */
  <D extends Block> JavaRDD<PartitionState> advance(Job<D> job);

  /**
   * Supersteps {@code from} to {@code to - 1} of a program.
   *
   * @param messagesWaiting whether any of the states holds a message for superstep {@code from}
   * @param scratch released when the job ends
   */
  record Job<D extends Block>(
      JavaRDD<JavaSerialized<CachedBlock<D>>> data,
      JavaRDD<PartitionState> states,
      boolean messagesWaiting,
      Program<D> program,
      int from,
      int to,
      Scratch scratch) {}
}
