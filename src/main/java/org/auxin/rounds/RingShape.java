package org.auxin.rounds;

/**
 * The sizes of all that a method sends round a {@link SubmodelRing} in one W step.
 *
 * @param submodels the paper's M
 * @param maxGroups how finely they can be divided
 * @param laps the paper's e; 0 for a method that uses no ring
 * @param longest the most partitions in one ring
 */
public record RingShape(int submodels, int maxGroups, int laps, int longest, long submodelBytes) {
  /** The measure that gives the part of a round's time that was spent on the ring. */
  public static final String SECONDS = "ringSeconds";

  /** The partitions in the longest ring, and so the hops of a lap. */
  public int hops(int partitions) {
    return (partitions - 1) / rings(partitions) + 1;
  }

  public int rings(int partitions) {
    return SubmodelRing.rings(partitions, longest);
  }

  /** The submodels in the largest group: the paper's M / P, rounded up. */
  public int largestGroup(int partitions) {
    return (submodels - 1) / Math.min(maxGroups, partitions / rings(partitions)) + 1;
  }
}
