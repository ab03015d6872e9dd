package org.auxin.rounds;

/**
 * A program at work on one partition. A runner may keep a worker for many rounds, or save it and
 * open a new one after every round; the results must be the same.
 */
public interface Worker {
  void step(SuperstepContext context);

  /** Everything that a worker opened later needs in order to carry on. */
  Bundle save();
}
