package org.auxin.spark.runner;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.SparkEnv;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.storage.StorageLevel;
import org.auxin.math.Backend;
import org.auxin.rounds.Block;
import org.auxin.rounds.Bundle;
import org.auxin.rounds.BundleFormat;
import org.auxin.rounds.Program;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Runner;
import org.auxin.rounds.TaskClock;
import org.auxin.rounds.TimeSpent;
import org.auxin.rounds.Traffic;
import org.auxin.spark.BlasCheck;
import org.auxin.spark.Failures;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.CachedBlock;
import org.auxin.spark.rdd.JobNames;
import org.auxin.spark.rdd.PartitionState;
import org.auxin.spark.rdd.Scratch;
import org.jspecify.annotations.Nullable;

/**
 * Runs programs on Spark. The data is one cached RDD and the states are another, with one element
 * in each partition. After every job the states' lineage is cut, so the thousandth superstep costs
 * what the first did; if an executor then takes states with it, the {@link Journal} rebuilds them.
 */
public final class SparkRunner<D extends Block> implements Runner<D>, AutoCloseable {
  private static final int MAX_RECOVERIES = 4;

  private final Blocks<CachedBlock<D>> cachedData;
  private final Blocks<CachedBlock<D>> data;
  private final Transport transport;
  private final ExecutorAffinity affinity;
  private final StorageLevel level;
  private final Progress progress;
  private final long[] fingerprints;
  private final SortedSet<String> libraries = new TreeSet<>();
  private final Journal<D> journal;

  /** States that Spark can always recompute: the empty ones, or those of a checkpoint. */
  private Supplier<Blocks<PartitionState>> durable;

  private Blocks<PartitionState> states;

  /** Whether the states are the durable ones, which no job has touched. */
  private boolean rewound;

  /** Whether jobs were passed over, so that the states are older than the journal. */
  private boolean behind;

  /** The program whose job began last and has not ended, and so the one that a loss struck. */
  private @Nullable Program<D> unfinished;

  private @Nullable MidRoundCheckpoints midRound;
  private String phase = "supersteps";
  private Traffic traffic = Traffic.NONE;
  private boolean messagesWaiting;
  private long largestState;
  private long bytesSent;
  private TimeSpent timeSpent = TimeSpent.NONE;

  /** Caches the blocks, of which each partition must hold exactly one. */
  public SparkRunner(
      JavaRDD<D> blocks, Transport transport, StorageLevel level, Progress progress) {
    this.transport = transport;
    this.level = level;
    this.progress = progress;
    affinity = new ExecutorAffinity(blocks.context(), blocks.getNumPartitions());
    cachedData =
        affinity.apply(Blocks.of(blocks)).map(CachedBlock::of).cache("training rows", level);
    data = cachedData.recomputing(held -> held.block().isHollow());
    boolean cached = false;
    try {
      fingerprints =
          cachedData.map(CachedBlock::fingerprint).collect().stream().mapToLong(f -> f).toArray();
      journal = new Journal<>();
      cached = true;
    } finally {
      if (!cached) {
        cachedData.release();
      }
    }
    List<PartitionState> empty =
        Arrays.stream(fingerprints).mapToObj(PartitionState::initial).toList();
    durable = () -> Blocks.of(data.context(), empty, empty.size());
    states = durable.get();
  }

  @Override
  public int partitions() {
    return fingerprints.length;
  }

  @Override
  public boolean hasDirectLinks() {
    return transport instanceof PeerTransport;
  }

  @Override
  public long bytesSent() {
    return bytesSent;
  }

  @Override
  public TimeSpent timeSpent() {
    return timeSpent;
  }

  @Override
  public Traffic traffic() {
    return traffic;
  }

  @Override
  public void startPhase(String name) {
    phase = name;
  }

  /** The BLAS of the executors that have run supersteps; several, if they differ. */
  public String blas() {
    return String.join("; ", libraries);
  }

  @Override
  public List<Bundle> run(Program<D> program, int supersteps) {
    List<JobResult> jobs = new ArrayList<>();
    for (int done = 0; done < supersteps; ) {
      JobResult job = nextJob(program, done, supersteps);
      jobs.add(job);
      bytesSent += job.bytesSent();
      traffic = traffic.plus(job.traffic());
      done += job.supersteps();
    }
    List<Bundle> reports = new ArrayList<>();
    for (int partition = 0; partition < partitions(); partition++) {
      for (JobResult job : jobs) {
        job.reports().get(partition).stream().map(BundleFormat::decode).forEach(reports::add);
      }
    }
    return reports;
  }

  /** Runs the next supersteps of a call, or takes their result from a checkpoint. */
  private JobResult nextJob(Program<D> program, int from, int supersteps) {
    String name = JobResult.nameOf(program);
    String call = name + " from " + from + " of " + supersteps;
    int count = Math.min(supersteps - from, transport.superstepsPerJob(largestState));
    MidRoundCheckpoints checkpoints = midRound;
    if (checkpoints == null) {
      return runJob(call, new Journal.Entry<>(program, from, from + count));
    }
    JobResult job = checkpoints.recall(call).orElse(null);
    if (job != null) {
      journal.add(new Journal.Entry<>(program, from, from + job.supersteps()));
      behind = true;
      checkpoints.recalled(job);
      return job;
    }
    if (supersteps != Runner.UNTIL_DONE) {
      count = Math.min(count, checkpoints.superstepsPerJob(name));
    }
    long start = System.nanoTime();
    job = runJob(call, new Journal.Entry<>(program, from, from + count));
    checkpoints.ran(name, job, (System.nanoTime() - start) / 1e9);
    return job;
  }

  private JobResult runJob(String call, Journal.Entry<D> entry) {
    long start = System.nanoTime();
    List<Summary> job = withStates(unused -> execute(entry));
    List<TaskClock> clocks = job.stream().map(summary -> summary.clock).toList();
    timeSpent = timeSpent.plus(TimeSpent.ofJob(System.nanoTime() - start, clocks));
    long programBytes = journal.add(entry);
    long executors = job.stream().map(summary -> summary.executor).distinct().count();
    int count = entry.to() - entry.from();
    return new JobResult(
        call,
        count,
        job.stream().map(summary -> Arrays.asList(summary.reports)).toList(),
        job.stream().mapToLong(summary -> summary.bytesSent).sum(),
        new Traffic(
            clocks.get(0).supersteps(),
            programBytes
                * (entry.program() instanceof Program.Separate ? 1 : executors)
                * transport.stages(count),
            executors > 1
                ? clocks.stream().mapToDouble(TaskClock::idleSeconds).min().orElse(0)
                : 0));
  }

  /** From now on, ends jobs in time for these checkpoints; null stops that. */
  void pauseFor(@Nullable MidRoundCheckpoints checkpoints) {
    midRound = checkpoints;
  }

  long[] fingerprints() {
    return fingerprints.clone();
  }

  /** Runs an action on the current states, rebuilding them first if they turn out to be lost. */
  <T> T withStates(Function<Blocks<PartitionState>, T> action) {
    for (int recoveries = 0; ; recoveries++) {
      try {
        if (recoveries > 0) {
          progress.note("An executor was lost. Repeating the rounds since the last checkpoint.");
          behind = true;
        }
        Supplier<T> jobs =
            () -> JobNames.during(data.context(), phase, () -> action.apply(currentStates()));
        return transport.needsAllSlots()
            ? SlotWatch.around(data.context(), partitions(), jobs)
            : jobs.get();
      } catch (Exception e) { // Spark throws its checked exception without declaring it.
        if (!Failures.isLoss(e)) {
          throw e;
        }
        if (recoveries == MAX_RECOVERIES) {
          throw Failures.repeatedLoss(e, recoveries + 1);
        }
      }
    }
  }

  private Blocks<PartitionState> currentStates() {
    if (unfinished != null && hasDirectLinks() && !data.context().isLocal()) {
      new LinkCheck(data.context(), affinity, transport, partitions()).await(unfinished);
    }
    if (behind) {
      rewind();
      journal.replay(this::execute);
    }
    return states;
  }

  /** Notes that the current states can now be read back from storage. */
  void savedAs(Supplier<Blocks<PartitionState>> checkpoint) {
    durable = checkpoint;
    journal.clear();
    if (rewound) {
      rewind(); // The files that the states came from may be gone.
    }
  }

  /** Goes back to the durable states. */
  void rewind() {
    states.release();
    states = durable.get();
    messagesWaiting = true;
    rewound = true;
    behind = false;
  }

  private List<Summary> execute(Journal.Entry<D> entry) {
    unfinished = entry.program();
    try (Scratch scratch = new Scratch(level)) {
      Blocks<PartitionState> next =
          transport.advance(
              new Transport.Job<>(
                  // Tasks that must start together must not prefer the same slot.
                  transport.needsAllSlots() ? affinity.apply(data) : data,
                  states,
                  messagesWaiting,
                  entry.program(),
                  entry.from(),
                  entry.to(),
                  scratch));
      Blocks<PartitionState> unneeded = next;
      try {
        next.cache("states after " + phase, level).cutLineage();
        List<Summary> summaries = next.map(Summary::new).collect();
        unneeded = states;
        states = next;
        unfinished = null;
        rewound = false;
        messagesWaiting = summaries.stream().anyMatch(summary -> summary.messagesWaiting);
        largestState = summaries.stream().mapToLong(summary -> summary.bytesHeld).max().orElse(0);
        summaries.forEach(this::noteLibrary);
        return summaries;
      } finally {
        unneeded.release();
      }
    }
  }

  private void noteLibrary(Summary summary) {
    if (libraries.add(summary.blas) && !summary.bundledBlas) {
      progress.warn(BlasCheck.warning(summary.blas));
    }
  }

  @Override
  public void close() {
    states.release();
    cachedData.release();
    journal.close();
  }

  /** A partition's report to the driver after a job. */
  private static final class Summary implements Serializable {

    final byte[][] reports;
    final long bytesSent;
    final TaskClock clock;
    final long bytesHeld;
    final boolean messagesWaiting;
    final String executor = SparkEnv.get().executorId();
    final String blas = Backend.get().description();
    final boolean bundledBlas = Backend.get().isBundled();

    Summary(PartitionState outcome) {
      reports = outcome.reports;
      bytesSent = outcome.bytesSent;
      clock = outcome.clock;
      bytesHeld = outcome.bytesHeld();
      messagesWaiting = outcome.waiting.length > 0;
    }
  }
}
