package org.auxin.rounds;

/** Which of how many partitions a worker is. */
public record Place(int partition, int partitions) {}
