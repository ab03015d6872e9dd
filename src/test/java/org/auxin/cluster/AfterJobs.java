package org.auxin.cluster;

import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.SparkSession;

/** Counts a session's jobs, and does something as the chosen one starts. */
final class AfterJobs extends SparkListener implements AutoCloseable {
  private final SparkSession spark;
  private final int chosen;
  private final Runnable action;
  private final AtomicInteger started = new AtomicInteger();
  private final AtomicInteger finished = new AtomicInteger();

  AfterJobs(SparkSession spark, int chosen, Runnable action) {
    this.spark = spark;
    this.chosen = chosen;
    this.action = action;
    spark.sparkContext().addSparkListener(this);
  }

  int count() {
    return started.get();
  }

  /** The tasks that have succeeded, once every event so far has arrived. */
  int finishedTasks() throws TimeoutException {
    spark.sparkContext().listenerBus().waitUntilEmpty();
    return finished.get();
  }

  @Override
  public void onTaskEnd(SparkListenerTaskEnd task) {
    if (task.taskInfo().successful()) {
      finished.incrementAndGet();
    }
  }

  @Override
  public void onJobStart(SparkListenerJobStart job) {
    if (started.incrementAndGet() == chosen) {
      action.run();
    }
  }

  @Override
  public void close() {
    spark.sparkContext().removeSparkListener(this);
  }
}
