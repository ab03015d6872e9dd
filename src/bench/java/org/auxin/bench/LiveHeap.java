package org.auxin.bench;

import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.spark.SparkEnv;
import org.apache.spark.api.plugin.DriverPlugin;
import org.apache.spark.api.plugin.ExecutorPlugin;
import org.apache.spark.api.plugin.PluginContext;
import org.apache.spark.api.plugin.SparkPlugin;
import org.auxin.error.Io;

/**
 * A Spark plugin that collects each executor's garbage every two seconds, and tells the driver what
 * is left beside the cached blocks. With one task to an executor, that is the task's memory and
 * Spark's own.
 */
public final class LiveHeap implements SparkPlugin {
  private static final AtomicLong PEAK = new AtomicLong();

  /** The most bytes since the last call. */
  static long takePeak() {
    return PEAK.getAndSet(0);
  }

  @Override
  public DriverPlugin driverPlugin() {
    return new DriverPlugin() {
      @Override
      public Object receive(Object bytes) {
        PEAK.accumulateAndGet((Long) bytes, Math::max);
        return null;
      }
    };
  }

  @Override
  public ExecutorPlugin executorPlugin() {
    ScheduledExecutorService sampler = Executors.newSingleThreadScheduledExecutor();
    return new ExecutorPlugin() {
      @Override
      public void init(PluginContext context, Map<String, String> settings) {
        sampler.scheduleWithFixedDelay(
            () ->
                Io.get(
                    () -> {
                      context.send(
                          Bench.liveBytes() - SparkEnv.get().memoryManager().storageMemoryUsed());
                      return true;
                    }),
            2,
            2,
            TimeUnit.SECONDS);
      }

      @Override
      public void shutdown() {
        sampler.shutdownNow();
      }
    };
  }
}
