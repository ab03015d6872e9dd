package org.auxin.spark;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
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

/**
 * Runs programs on Spark. The data is one cached RDD and the states are another, with one element
 * in each partition. After every job the states' lineage is cut, so the thousandth superstep costs
 * what the first did; if an executor then takes states with it, the {@link Journal} rebuilds them.
 */
public final class SparkRunner<D extends Block> implements Runner<D>, AutoCloseable {
  private static final int MAX_RECOVERIES = 4;

  private final JavaRDD<JavaSerialized<CachedBlock<D>>> data;
  private final Transport transport;
  private final StorageLevel level;
  private final Progress progress;
  private final long[] fingerprints;
  private final SortedSet<String> libraries = new TreeSet<>();
  private final Journal<D> journal;

  /** States that Spark can always recompute: the empty ones, or those of a checkpoint. */
  private Supplier<JavaRDD<PartitionState>> durable;

  private JavaRDD<PartitionState> states;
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
    data =
        blocks
            .map(block -> new JavaSerialized<>(new CachedBlock<>(block, block.fingerprint())))
            .persist(level);
    boolean cached = false;
    try {
      fingerprints =
          data.map(held -> held.value.fingerprint()).collect().stream().mapToLong(f -> f).toArray();
      journal = new Journal<>();
      cached = true;
    } finally {
      if (!cached) {
        Scratch.release(data);
      }
    }
    List<PartitionState> empty =
        Arrays.stream(fingerprints).mapToObj(PartitionState::initial).toList();
    JavaSparkContext context = JavaSparkContext.fromSparkContext(data.context());
    durable = () -> context.parallelize(empty, empty.size());
    states = durable.get();
  }

  @Override
  public int partitions() {
    return fingerprints.length;
  }

  @Override
  public long bytesSent() {
    return bytesSent;
  }

  @Override
  public TimeSpent timeSpent() {
    return timeSpent;
  }

  /** The BLAS of the executors that have run supersteps; several, if they differ. */
  public String blas() {
    return String.join("; ", libraries);
  }

  @Override
  public List<Bundle> run(Program<D> program, int supersteps) {
    List<List<Summary>> jobs = new ArrayList<>();
    for (int done = 0; done < supersteps; ) {
      int count = Math.min(supersteps - done, transport.superstepsPerJob(largestState));
      Journal.Entry<D> entry = new Journal.Entry<>(program, done, done + count);
      long start = System.nanoTime();
      List<Summary> job = withStates(unused -> execute(entry));
      List<TaskClock> clocks = job.stream().map(summary -> summary.clock).toList();
      timeSpent = timeSpent.plus(TimeSpent.ofJob(System.nanoTime() - start, clocks));
      jobs.add(job);
      journal.add(entry);
      done += count;
    }
    List<Bundle> reports = new ArrayList<>();
    for (int partition = 0; partition < partitions(); partition++) {
      for (List<Summary> job : jobs) {
        bytesSent += job.get(partition).bytesSent;
        Arrays.stream(job.get(partition).reports).map(BundleFormat::decode).forEach(reports::add);
      }
    }
    return reports;
  }

  long[] fingerprints() {
    return fingerprints.clone();
  }

  /** Runs an action on the current states, rebuilding them first if they turn out to be lost. */
  <T> T withStates(Function<JavaRDD<PartitionState>, T> action) {
    for (int recoveries = 0; ; recoveries++) {
      try {
        if (recoveries > 0) {
          progress.note("An executor was lost. Repeating the rounds since the last checkpoint.");
          rewind();
          journal.replay(this::execute);
        }
        return action.apply(states);
      } catch (Exception e) { // Spark throws its checked exception without declaring it.
        if (recoveries == MAX_RECOVERIES || !Failures.isLoss(e)) {
          throw e;
        }
      }
    }
  }

  /** Notes that the current states can now be read back from storage. */
  void savedAs(Supplier<JavaRDD<PartitionState>> checkpoint) {
    durable = checkpoint;
    journal.clear();
  }

  /** Goes back to the durable states. */
  void rewind() {
    Scratch.release(states);
    states = durable.get();
    messagesWaiting = true;
  }

  private List<Summary> execute(Journal.Entry<D> entry) {
    try (Scratch scratch = new Scratch(level)) {
      JavaRDD<PartitionState> next =
          transport.advance(
              new Transport.Job<>(
                  data,
                  states,
                  messagesWaiting,
                  entry.program(),
                  entry.from(),
                  entry.to(),
                  scratch));
      JavaRDD<PartitionState> unneeded = next;
      try {
        next.persist(level).rdd().localCheckpoint();
        List<Summary> summaries = next.map(Summary::new).collect();
        unneeded = states;
        states = next;
        messagesWaiting = summaries.stream().anyMatch(summary -> summary.messagesWaiting);
        largestState = summaries.stream().mapToLong(summary -> summary.bytesHeld).max().orElse(0);
        summaries.forEach(this::noteLibrary);
        return summaries;
      } finally {
        Scratch.release(unneeded);
      }
    }
  }

  private void noteLibrary(Summary summary) {
    if (libraries.add(summary.blas) && !summary.bundledBlas) {
      progress.warn("an executor runs on " + summary.blas + ", which may be much slower.");
    }
  }

  @Override
  public void close() {
    Scratch.release(states);
    Scratch.release(data);
    journal.close();
  }

  /** What the driver learns of a partition after a job. */
  private static final class Summary implements Serializable {
    private static final long serialVersionUID = 1L;

    final byte[][] reports;
    final long bytesSent;
    final TaskClock clock;
    final long bytesHeld;
    final boolean messagesWaiting;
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
