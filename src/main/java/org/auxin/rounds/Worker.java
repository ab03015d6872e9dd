package org.auxin.rounds;

/**
 * Runs a program's supersteps on one partition. A runner may keep a worker for many supersteps, or
 * save it and open a new one after every superstep; the results must be the same.
 */
public interface Worker {
  void step(SuperstepContext context);

  /** Everything that a worker opened later needs in order to carry on. */
  Bundle save();
}
