package org.auxin.python;

import java.lang.reflect.InvocationTargetException;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import org.apache.commons.lang3.reflect.MethodUtils;
import org.apache.spark.SparkContext;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Audience;
import org.auxin.config.Caller;
import org.auxin.config.CommonFlags;
import org.auxin.config.FlagSpelling;
import org.auxin.network.train.NetworkFlags;
import org.auxin.spark.Failures;
import org.jspecify.annotations.Nullable;

/**
 * A long call from Python, on a thread of its own. Python's thread is then free to show progress,
 * which a notebook cannot take from the JVM's standard error, and to notice an interrupt.
 */
public final class Call {
  private static final long CLEAN_UP_MILLIS = 60_000;

  private final SparkContext context;
  private final String tag = "auxin-" + UUID.randomUUID();
  private final Queue<String> lines = new ConcurrentLinkedQueue<>();
  private final FutureTask<@Nullable Object> task;
  private final Thread thread;

  /**
   * Starts a public method, a static one if the target is a class. Its jobs inherit the caller's
   * job group and other local properties.
   */
  public Call(SparkSession spark, Object target, String method, List<?> arguments) {
    context = spark.sparkContext();
    Object[] values = arguments.toArray();
    task =
        new FutureTask<>(
            () -> {
              SparkSession.setActiveSession(spark);
              context.addJobTag(tag);
              Caller.sendProgressTo(lines::add);
              return target instanceof Class<?> type
                  ? MethodUtils.invokeStaticMethod(type, method, values)
                  : MethodUtils.invokeMethod(target, method, values);
            });
    thread = new Thread(task, "auxin-python-" + method);
    thread.setDaemon(true);
    thread.start();
  }

  /**
   * The message of the user's mistake behind a failure, worded for Python; null if there is none.
   */
  public static @Nullable String mistake(Throwable failure) {
    // A task's mistake in a lazy transform has passed no stage, so it may still name flags.
    FlagSpelling spelling = new FlagSpelling(CommonFlags.join(NetworkFlags.ALL, CommonFlags.ALL));
    return Failures.mistake(failure)
        .map(mistake -> spelling.spell(mistake, Audience.PYTHON).getMessage())
        .orElse(null);
  }

  /** The next line of progress, or null if none is waiting. */
  public @Nullable String nextLine() {
    return lines.poll();
  }

  public boolean isDone() {
    return task.isDone();
  }

  /** Waits for the method, and returns or throws what it did. */
  public @Nullable Object result() throws Throwable {
    try {
      return task.get();
    } catch (ExecutionException e) {
      throw Objects.requireNonNullElse(
          e.getCause() instanceof InvocationTargetException thrown
              ? thrown.getCause()
              : e.getCause(),
          e);
    }
  }

  /** Stops the method and its jobs, and waits while it releases what it cached. */
  public void cancel() throws InterruptedException {
    thread.interrupt();
    context.cancelJobsWithTag(tag);
    thread.join(CLEAN_UP_MILLIS);
    // A job may have been submitted just as the others were cancelled.
    context.cancelJobsWithTag(tag);
  }
}
