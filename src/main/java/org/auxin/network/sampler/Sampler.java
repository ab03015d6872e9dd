package org.auxin.network.sampler;

import org.auxin.network.Job;
import org.auxin.network.Method;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Place;

/** Chooses the rows that a partition learns from. */
public interface Sampler extends Method {
  /**
   * Starts work on one partition.
   *
   * @param state what {@link Draw#save} returned; empty at first
   */
  Draw open(Job job, Place place, Bundle state);
}
