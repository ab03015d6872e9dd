package org.auxin.rounds;

/** Which of how many partitions a worker is. */
public record PartitionInfo(int partition, int partitions) {}
