package org.auxin.network;

import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;

/** Chooses the rows that a partition learns from. */
public interface Sampler extends Method {
  /**
   * Starts work on one partition.
   *
   * @param state what {@link BatchSampler#save} returned; empty at first
   */
  BatchSampler open(TrainingPlan plan, PartitionInfo place, Bundle state);
}
