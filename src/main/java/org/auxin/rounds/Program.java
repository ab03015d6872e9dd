package org.auxin.rounds;

import java.io.Serializable;
import java.util.List;

/**
 * The work of every partition in a run of supersteps. The driver's decisions, such as a penalty or
 * a step size, are the program's fields; what the partitions remember is their state, which passes
 * from one program to the next. A program must be deterministic, as the runner repeats lost work.
 *
 * @param <D> one partition's data, which never changes
 */
@FunctionalInterface
public interface Program<D> extends Serializable {
  /** Starts work on a private copy of the partition's state, which is empty at first. */
  Worker open(PartitionInfo place, D data, Bundle state);

  /**
   * Whether one partition may ever send to another. Peers link up with, and wait for, only those
   * that may, so a ring should say that it is one.
   */
  default boolean talks(int from, int to, int partitions) {
    return true;
  }

  /**
   * Whether one partition may send to another in this superstep, which implies that it {@link
   * #talks}. A peer then need not wait for a distant neighbour in a superstep that is not its turn.
   */
  default boolean talksIn(int superstep, int from, int to, int partitions) {
    return talks(from, to, partitions);
  }

  /** A program with nothing to set up, whose step changes the state in place. */
  static <D> Program<D> of(Step<D> step) {
    return (place, data, state) ->
        new Worker() {
          @Override
          public void step(SuperstepContext context) {
            step.take(context, data, state);
          }

          @Override
          public Bundle save() {
            return state;
          }
        };
  }

  /**
   * A program for each partition, none of which sends messages. A runner gives a partition only its
   * own.
   */
  record Separate<D>(List<Program<D>> programs) implements Program<D> {
    @Override
    public Worker open(PartitionInfo place, D data, Bundle state) {
      return programs.get(place.partition()).open(place, data, state);
    }
  }

  /** One superstep of a simple program. */
  @FunctionalInterface
  interface Step<D> extends Serializable {
    void take(SuperstepContext context, D data, Bundle state);
  }
}
