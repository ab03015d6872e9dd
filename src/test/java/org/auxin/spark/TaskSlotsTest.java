package org.auxin.spark;

import static org.assertj.core.api.Assertions.assertThat;

import org.apache.spark.SparkConf;
import org.junit.jupiter.api.Test;

class TaskSlotsTest {
  private final SparkConf conf = new SparkConf(false);

  @Test
  void theDefaultPartitionsNeverExceedTheSlots() {
    assertThat(TaskSlots.defaultPartitions(conf, 20)).isEqualTo(20);
    conf.set("spark.task.cpus", "2");
    assertThat(TaskSlots.defaultPartitions(conf, 20)).isEqualTo(10);
    assertThat(TaskSlots.sharedBlas(conf)).isEmpty();
    conf.set("spark.executor.cores", "5");
    assertThat(TaskSlots.defaultPartitions(conf, 20)).isEqualTo(8);
    assertThat(TaskSlots.sharedBlas(conf).orElseThrow()).contains("spark.executor.cores to 2");
  }

  @Test
  void underDynamicAllocationTheExecutorsThatWereAskedForCount() {
    conf.set("spark.dynamicAllocation.enabled", "true")
        .set("spark.dynamicAllocation.initialExecutors", "10")
        .set("spark.executor.cores", "4");
    assertThat(TaskSlots.defaultPartitions(conf, 2)).isEqualTo(40);
  }
}
