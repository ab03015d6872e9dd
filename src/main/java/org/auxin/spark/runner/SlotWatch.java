package org.auxin.spark.runner;

import java.util.UUID;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.apache.spark.SparkContext;
import org.auxin.spark.TaskSlots;

/**
 * Ends a barrier job whose cluster has shrunk. Spark checks the task slots only when a job is
 * submitted. If a frozen or unreachable host is given up after that, the job waits for ever.
 */
final class SlotWatch {
  private static final long POLL_MILLIS = 500;

  private final SparkContext context;
  private final int partitions;
  private final String tag = "auxin-" + UUID.randomUUID();
  private final CountDownLatch over = new CountDownLatch(1);
  private volatile boolean gaveUp;

  private SlotWatch(SparkContext context, int partitions) {
    this.context = context;
    this.partitions = partitions;
  }

  /** Runs jobs that need a slot for every partition at once. */
  static <T> T around(SparkContext context, int partitions, Supplier<T> jobs) {
    if (context.isLocal() || partitions == 1) {
      return jobs.get();
    }
    PeerRequirements.awaitSlots(context, partitions);
    SlotWatch watch = new SlotWatch(context, partitions);
    Thread thread = new Thread(watch::watch, "auxin-slot-watch");
    thread.setDaemon(true);
    thread.start();
    context.addJobTag(watch.tag);
    try {
      return jobs.get();
    } catch (Exception e) { // Spark throws its checked exception without declaring it.
      if (watch.gaveUp) {
        throw PeerRequirements.shrunk(context, partitions);
      }
      throw e;
    } finally {
      watch.over.countDown();
      context.removeJobTag(watch.tag);
    }
  }

  private void watch() {
    long patience = TimeUnit.MILLISECONDS.toNanos(PeerRequirements.replacementMillis(context));
    long lastEnough = System.nanoTime();
    try {
      while (!over.await(POLL_MILLIS, TimeUnit.MILLISECONDS) && !context.isStopped()) {
        if (TaskSlots.registered(context) >= partitions) {
          lastEnough = System.nanoTime();
        } else if (System.nanoTime() - lastEnough > patience) {
          gaveUp = true;
          context.cancelJobsWithTag(tag);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
