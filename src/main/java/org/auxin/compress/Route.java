package org.auxin.compress;

import org.auxin.math.RandomStreams;

/**
 * Identifies a message that takes one partition's part of a sum to the partition that owns the sum.
 *
 * @param stream names the series of like sums, for a coder that remembers what it lost
 * @param key the same for all senders, and different for every sum
 */
public record Route(String stream, long key, int sender, int owner, int partitions) {
  /** Senders need noise of their own, or their errors would not average out. */
  long sendersKey() {
    return RandomStreams.mix(key, sender);
  }

  /** The sender's distance from the owner, round the ring of partitions. */
  public int rank() {
    return Math.floorMod(sender - owner, partitions);
  }
}
