package org.auxin.spark.runner;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.Arrays;
import java.util.regex.Pattern;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.storage.StorageLevel;
import org.auxin.math.RandomStreams;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.Program;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.SpeedUp;
import org.auxin.spark.rdd.Blocks;

/** Measures what Spark adds to a program, by timing supersteps that only pass a message on. */
public final class SuperstepCost {
  private static final int HOPS = 4;

  /** A hop between peers is so short that a few would be lost in the noise of a job's time. */
  private static final int PEER_HOPS = 200;

  private static final int MANY_TASKS = 24;
  private static final int LARGE_MESSAGE = 1 << 20;
  private static final int REPEATS = 2;

  private static final Pattern SCHEDULER =
      Pattern.compile("dag-scheduler|dispatcher-(event-loop|CoarseGrainedScheduler)");

  private SuperstepCost() {}

  /** The costs on this cluster, of peers or else of stages. */
  public static SpeedUp.Overhead measure(JavaSparkContext context, boolean peers) {
    int pair = Math.min(2, context.defaultParallelism());
    double hop;
    double largeHop;
    try (SparkRunner<RowBlock> runner =
        idle(
            context,
            pair,
            peers ? PeerTransport.required(context.sc(), pair) : new StageTransport())) {
      double start = seconds(runner, 0, 0);
      int hops = peers ? PEER_HOPS : HOPS;
      hop = Math.max(0, seconds(runner, hops, 0) - start) / hops;
      largeHop = Math.max(0, seconds(runner, HOPS, LARGE_MESSAGE) - start) / HOPS;
    }
    return new SpeedUp.Overhead(
        hop, task(context), Math.max(0, largeHop - hop) / LARGE_MESSAGE, !peers);
  }

  /**
   * Tasks run side by side, but the driver starts and collects them one at a time, so a task costs
   * the processor time of the scheduler's threads. Where that cannot be read, its share of the
   * stage's time serves as an upper bound.
   */
  private static double task(JavaSparkContext context) {
    try (SparkRunner<RowBlock> runner = idle(context, MANY_TASKS, new StageTransport())) {
      seconds(runner, 1, 0); // Processor time is a mean, so it must not include warming up.
      double before = schedulerSeconds();
      double elapsed = seconds(runner, 1, 0);
      double scheduling = (schedulerSeconds() - before) / (REPEATS + 1);
      return (scheduling > 0 ? Math.min(scheduling, elapsed) : elapsed) / (2 * MANY_TASKS);
    }
  }

  private static double schedulerSeconds() {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    if (!threads.isThreadCpuTimeSupported()) {
      return 0;
    }
    return Arrays.stream(threads.getThreadInfo(threads.getAllThreadIds()))
        .filter(thread -> thread != null && SCHEDULER.matcher(thread.getThreadName()).lookingAt())
        .mapToDouble(thread -> Math.max(0, threads.getThreadCpuTime(thread.getThreadId())) / 1e9)
        .sum();
  }

  private static SparkRunner<RowBlock> idle(
      JavaSparkContext context, int partitions, Transport transport) {
    JavaRDD<RowBlock> empty =
        Blocks.numbers(context.sc(), partitions)
            .map(partition -> new RowBlock.Builder(1).build())
            .values();
    return new SparkRunner<>(empty, transport, StorageLevel.MEMORY_ONLY(), Progress.SILENT);
  }

  /**
   * The least time of a few runs, since a first run and other work on the cluster only add to it.
   */
  private static double seconds(Runner<RowBlock> runner, int hops, int bytes) {
    Program<RowBlock> relay =
        Program.of(
            (context, data, state) -> {
              context
                  .inbox()
                  .forEach(message -> state.putCount("read", message.body().bytes("load").length));
              if (context.superstep() < hops) {
                // Random bytes, as weights nearly are, so that the shuffle cannot compress them
                // away.
                byte[] load = new byte[bytes];
                RandomStreams.of(0, "load").nextBytes(load);
                context.send(
                    (context.partition() + 1) % context.partitions(),
                    new Bundle().put("load", load));
              }
            });
    long least = Long.MAX_VALUE;
    for (int run = 0; run <= REPEATS; run++) {
      long start = System.nanoTime();
      runner.run(relay, hops + 1);
      least = Math.min(least, System.nanoTime() - start);
    }
    return least / 1e9;
  }
}
