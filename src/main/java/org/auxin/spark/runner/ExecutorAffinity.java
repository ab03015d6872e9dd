package org.auxin.spark.runner;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.apache.spark.SparkContext;
import org.apache.spark.status.api.v1.ExecutorSummary;
import org.auxin.spark.TaskSlots;
import org.auxin.spark.rdd.Blocks;
import scala.collection.JavaConverters;

/**
 * Which executor each partition should run on: runs of neighbours, spread evenly over the slots.
 *
 * <p>Left to itself, Spark caches shuffled rows near their source, which may be one host for all of
 * them. Stages then run on that host alone, and a barrier stage waits out {@code
 * spark.locality.wait} before every job. And where Spark does spread tasks it parts all neighbours,
 * between whom an all-reduce sends its largest messages.
 */
final class ExecutorAffinity {
  private static final long MAX_WAIT_NANOS = TimeUnit.SECONDS.toNanos(5);
  private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  /** Fits that run at the same time start from different executors. */
  private static final AtomicInteger FITS = new AtomicInteger();

  private final SparkContext context;

  /** By partition; empty where Spark is left to choose. */
  private List<Executor> executors;

  /** A running executor. */
  record Executor(String host, String id, int slots) {}

  ExecutorAffinity(SparkContext context, int partitions) {
    this.context = context;
    // Under dynamic allocation, today's executors are not those that the fit will have.
    boolean free = context.isLocal() || TaskSlots.isDynamic(context.getConf());
    List<Executor> running = free ? new ArrayList<>() : running();
    Collections.rotate(running, FITS.getAndIncrement());
    executors = spread(running, partitions);
  }

  /** The same partitions, which prefer their executors. Those of a lost executor get another. */
  <T> Blocks<T> apply(Blocks<T> blocks) {
    if (executors.isEmpty()) {
      return blocks;
    }
    Set<String> alive = alive();
    if (!executors.stream().allMatch(executor -> alive.contains(executor.id))) {
      executors = mended(executors, running());
    }
    String[] places =
        executors.stream()
            .map(executor -> "executor_" + executor.host + "_" + executor.id)
            .toArray(String[]::new);
    return blocks.preferring(places);
  }

  static List<Executor> spread(List<Executor> running, int partitions) {
    List<Executor> slots = slots(running);
    return IntStream.range(0, slots.isEmpty() ? 0 : partitions)
        .mapToObj(partition -> slots.get((int) ((long) partition * slots.size() / partitions)))
        .toList();
  }

  /** Moves only the partitions whose executor is gone, since the others' rows are cached. */
  static List<Executor> mended(List<Executor> before, List<Executor> running) {
    List<Executor> free = slots(running);
    before.forEach(free::remove);
    Iterator<Executor> spare = free.iterator();
    return before.stream()
        .map(executor -> running.contains(executor) || !spare.hasNext() ? executor : spare.next())
        .toList();
  }

  private static List<Executor> slots(List<Executor> running) {
    List<Executor> slots = new ArrayList<>();
    running.forEach(executor -> slots.addAll(Collections.nCopies(executor.slots, executor)));
    return slots;
  }

  private Set<String> alive() {
    return new HashSet<>(JavaConverters.seqAsJavaList(context.getExecutorIds()));
  }

  /**
   * The scheduler knows only ids. Hosts and slots come from events, which arrive a moment later.
   */
  private List<Executor> running() {
    long start = System.nanoTime();
    while (true) {
      Set<String> alive = alive();
      List<Executor> known = new ArrayList<>();
      for (ExecutorSummary summary :
          JavaConverters.seqAsJavaList(context.statusStore().executorList(true))) {
        if (alive.contains(summary.id()) && summary.maxTasks() > 0) {
          known.add(
              new Executor(
                  summary.hostPort().replaceFirst(":\\d+$", ""), summary.id(), summary.maxTasks()));
        }
      }
      if (known.size() == alive.size() || System.nanoTime() - start > MAX_WAIT_NANOS) {
        known.sort(Comparator.comparing(Executor::host).thenComparing(Executor::id));
        return known;
      }
      LockSupport.parkNanos(POLL_NANOS);
    }
  }
}
