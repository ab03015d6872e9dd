package org.auxin.spark.rdd;

import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.spark.SparkContext;
import org.apache.spark.executor.TaskMetrics;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerStageCompleted;

/**
 * The totals of the Spark stages of some work.
 *
 * @param seconds on the driver's clock
 * @param taskSeconds the processor time of all tasks
 */
public record StageTotals(double seconds, double taskSeconds, long shuffledBytes, int stages) {
  /** Does the work. Other jobs of the same application would be counted with it. */
  public static StageTotals of(SparkContext context, Runnable work) {
    AtomicLong nanos = new AtomicLong();
    AtomicLong bytes = new AtomicLong();
    AtomicInteger stages = new AtomicInteger();
    SparkListener counter =
        new SparkListener() {
          @Override
          public void onStageCompleted(SparkListenerStageCompleted stage) {
            TaskMetrics metrics = stage.stageInfo().taskMetrics();
            nanos.addAndGet(metrics.executorCpuTime());
            bytes.addAndGet(metrics.shuffleWriteMetrics().bytesWritten());
            stages.incrementAndGet();
          }
        };
    awaitEvents(context);
    context.addSparkListener(counter);
    try {
      long start = System.nanoTime();
      work.run();
      double seconds = (System.nanoTime() - start) / 1e9;
      awaitEvents(context);
      return new StageTotals(seconds, nanos.doubleValue() / 1e9, bytes.get(), stages.get());
    } finally {
      context.removeSparkListener(counter);
    }
  }

  private static void awaitEvents(SparkContext context) {
    try {
      context.listenerBus().waitUntilEmpty();
    } catch (TimeoutException e) {
      throw new IllegalStateException("Spark's listeners have fallen behind", e);
    }
  }
}
