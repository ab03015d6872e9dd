package org.auxin.network.shared;

import java.io.Serializable;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.PartitionInfo;
import org.auxin.rounds.Shard;

/** One partition's part of a method that runs on {@link SharedWeights}. */
public interface LocalSolver {
  /** Opens the solvers of one round. */
  interface Factory extends Serializable {
    /** The same on every partition. */
    float[] initialWeights();

    /**
     * Starts work on a partition.
     *
     * @param state what {@link #save} returned; empty at first
     */
    LocalSolver open(PartitionInfo place, Shard shard, Bundle state);
  }

  /** Begins a round. It may change the weights, in the same way on every partition. */
  default void begin(float[] weights) {}

  /**
   * Makes an update, by moving a private copy of the weights.
   *
   * @param update how many this partition has made in this round
   * @return the share of the move that is added to the shared weights; 1 for a lone partition
   */
  double improve(float[] weights, int update);

  /** Sums to add up over the partitions, once all of a round's updates have been applied. */
  Bundle report(float[] weights);

  Bundle save();
}
