package org.auxin.spark.rdd;

import org.apache.spark.Partitioner;

/** Sends a record to the partition that its integer key names. */
public final class IdentityPartitioner extends Partitioner {

  private final int partitions;

  public IdentityPartitioner(int partitions) {
    this.partitions = partitions;
  }

  @Override
  public int numPartitions() {
    return partitions;
  }

  @Override
  public int getPartition(Object key) {
    return (Integer) key;
  }
}
