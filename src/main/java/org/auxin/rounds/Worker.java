package org.auxin.rounds;

/**
 * Runs a program's supersteps on one partition. A runner may keep a worker for many supersteps, or
 * save it and open a new one after every superstep; the results must be the same.
 */
public interface Worker {
  void step(SuperstepContext context);

  /**
   * Ends a run before its last superstep. All workers must say so after the same one, in which they
   * send nothing. Stages do not ask, so a program that relies on this needs peers.
   */
  default boolean isDone() {
    return false;
  }

  /** Everything that a worker opened later needs in order to carry on. */
  Bundle save();
}
