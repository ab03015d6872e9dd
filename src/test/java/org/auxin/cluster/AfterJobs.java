package org.auxin.cluster;

import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.sql.SparkSession;

/** Counts a session's jobs, and does something as the chosen one starts. */
final class AfterJobs extends SparkListener implements AutoCloseable {
  private final SparkSession spark;
  private final int chosen;
  private final Runnable action;
  private final AtomicInteger started = new AtomicInteger();

  AfterJobs(SparkSession spark, int chosen, Runnable action) {
    this.spark = spark;
    this.chosen = chosen;
    this.action = action;
    spark.sparkContext().addSparkListener(this);
  }

  int count() {
    return started.get();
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
