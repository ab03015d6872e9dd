package org.auxin.network;

import java.util.Optional;
import org.auxin.rounds.Bundle;

/** A rule that turns a batch into a gradient, or into something that takes its place. */
public interface GradientRule extends Rule {
  /**
   * Starts work on one partition.
   *
   * @param state what {@link Learner#save} returned; empty at first
   */
  Learner open(Network network, long seed, Bundle state);

  /** The rule that gives the true gradient of this model's loss, if backpropagation does not. */
  default Optional<GradientRule> exact() {
    return Optional.empty();
  }
}
