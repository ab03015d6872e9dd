package org.auxin.spark.runner;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.apache.hadoop.fs.Path;
import org.auxin.rounds.Bundle;
import org.auxin.spark.storage.CheckpointFolder;
import org.jspecify.annotations.Nullable;

/**
 * Checkpoints between the jobs of a long round, for any method and without its help.
 *
 * <p>In mid-round the driver's state is spread over its stack, and cannot be saved. But the driver
 * is deterministic, and all that it learns comes from the jobs. So such a checkpoint holds the
 * partitions' states and the results of all jobs since the last round's checkpoint. A resumed
 * driver starts from that round, is handed those results without running anything, and so arrives
 * where the states were saved. Where a job ends never changes the bits.
 */
final class MidRoundCheckpoints {
  /** A program runs this long before its pace is known, and no shorter job is cut from it. */
  private static final int MIN_SUPERSTEPS = 64;

  private static final int JOBS_PER_INTERVAL = 4;
  private static final long MAX_LOG_BYTES = 256L << 20;

  private final CheckpointFiles files;
  private final int intervalSeconds;
  private final Map<String, Double> secondsPerSuperstep = new HashMap<>();
  private final List<JobResult> log = new ArrayList<>();
  private final Deque<JobResult> ahead = new ArrayDeque<>();
  private @Nullable Path resumed;
  private long logBytes;
  private int round;
  private long lastNanos;

  MidRoundCheckpoints(CheckpointFiles files, int intervalSeconds) {
    this.files = files;
    this.intervalSeconds = intervalSeconds;
  }

  /** Starts a new log, since all up to the end of this round is safe. */
  void after(int savedRound) {
    round = savedRound;
    log.clear();
    ahead.clear();
    logBytes = 0;
    lastNanos = System.nanoTime();
  }

  /**
   * Takes up the newest sound checkpoint that continues from the present round, if there is one.
   */
  void resume() throws IOException {
    for (Path checkpoint : files.folder().midRound()) {
      Bundle manifest = files.open(checkpoint).orElse(null);
      if (manifest != null && manifest.integer("afterRound") == round) {
        for (int job = 0; manifest.has("job" + job); job++) {
          ahead.add(JobResult.of(manifest.part("job" + job)));
        }
        resumed = checkpoint;
        files.progress().note("Resuming within round " + (round + 1) + ".");
        return;
      }
    }
  }

  /** The stored result of the next job, if the run has not yet reached the checkpoint. */
  Optional<JobResult> recall(String call) {
    if (!ahead.isEmpty() && !ahead.element().call().equals(call)) {
      files
          .progress()
          .warn("the checkpoint within the round does not fit this run, so the round is repeated.");
      ahead.clear();
    }
    return Optional.ofNullable(ahead.poll());
  }

  /**
   * Notes a job whose result was recalled. After the last of them the states are the saved ones.
   */
  void recalled(JobResult job) {
    remember(job);
    if (ahead.isEmpty()) {
      files.restore(Objects.requireNonNull(resumed));
    }
  }

  /** The most supersteps to put in a program's next job. */
  int superstepsPerJob(String program) {
    Double pace = secondsPerSuperstep.get(program);
    return pace == null
        ? MIN_SUPERSTEPS
        : (int) Math.max(MIN_SUPERSTEPS, intervalSeconds / pace / JOBS_PER_INTERVAL);
  }

  /** Notes a job that was run, and takes a checkpoint if one is due. */
  void ran(String program, JobResult job, double seconds) {
    if (job.supersteps() >= MIN_SUPERSTEPS) {
      secondsPerSuperstep.put(program, seconds / job.supersteps());
    }
    remember(job);
    if (logBytes <= MAX_LOG_BYTES && System.nanoTime() - lastNanos >= intervalSeconds * 1e9) {
      Bundle manifest = new Bundle().putCount("afterRound", round);
      for (int i = 0; i < log.size(); i++) {
        manifest.put("job" + i, log.get(i).toBundle());
      }
      files.save(CheckpointFolder::nextMidRound, manifest);
      lastNanos = System.nanoTime();
    }
  }

  /** A log that outgrows its bound is dropped, and the run waits for the round's own checkpoint. */
  private void remember(JobResult job) {
    logBytes += job.reportBytes();
    log.add(job);
    if (logBytes > MAX_LOG_BYTES) {
      log.clear();
    }
  }
}
