package org.auxin.rounds;

/** Which of how many partitions a worker is. */
public record PartitionInfo(int partition, int partitions) {
  /** Zeros but for this partition's count, so that a sum over the partitions lists every count. */
  public long[] ownEntry(long count) {
    long[] counts = new long[partitions];
    counts[partition] = count;
    return counts;
  }
}
