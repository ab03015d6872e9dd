package org.auxin.job.plan;

import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.auxin.config.Arguments;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.hashing.train.HashFlags;
import org.auxin.hashing.train.Workload;
import org.auxin.job.FrameCache;
import org.auxin.job.hash.HashJob;
import org.auxin.model.format.StoredHash;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RingShape;
import org.auxin.rounds.SpeedUp;
import org.auxin.spark.runner.PeerTransport;
import org.auxin.spark.runner.SuperstepCost;
import org.auxin.table.parse.Wording;
import org.jspecify.annotations.Nullable;

/** Fits ParMAC's speed-up model to short runs on a sample, which must fit on one worker. */
public record HashTrials(HashJob job) {
  private static final int ROUNDS = 4;
  private static final int ROWS = 100_000;

  /** Refuses a job with nothing to time. */
  public static void check(int rounds) {
    if (rounds == 0) {
      throw new UserException("--rounds cannot be 0: it is 1 or more.");
    }
  }

  public Forecast run(Dataset<?> vectors, @Nullable Dataset<?> queries) {
    Arguments arguments = job.arguments();
    check(arguments.get(CommonFlags.ROUNDS));
    long rows = vectors.count();
    int count = (int) Math.min(rows, Trial.rows(arguments, ROWS));
    try (FrameCache cache = new FrameCache()) {
      Dataset<?> sample = cache.add(vectors.limit(count));
      job.progress().note(String.format(Locale.ROOT, "Warming up on %,d rows.", count));
      StoredModel first = fit(brief(1), sample, queries);
      Workload workload =
          Workload.of(first.settings(), arguments.options(), rows, StoredHash.open(first).width());
      RingShape ring = workload.ring();
      int bits = ring.submodels();
      RoundTiming fewerRows =
          trial(
              workload,
              1,
              bits,
              sample,
              Math.max(count / 4, Math.min(count, CommonFlags.MIN_TRIAL_ROWS)),
              queries);
      RoundTiming alone = trial(workload, 1, bits, sample, count, queries);
      RoundTiming otherBits =
          choosesBits() && ring.laps() > 0
              ? trial(workload, 1, bits >= 24 ? 8 : 32, sample, count, queries)
              : alone;
      SortedMap<Integer, Double> measured = new TreeMap<>(Map.of(1, alone.seconds()));
      JavaSparkContext context =
          JavaSparkContext.fromSparkContext(vectors.sparkSession().sparkContext());
      int cores = Math.min(context.defaultParallelism(), Forecast.MAX_WORKERS);
      for (int workers = 2; workers < 2 * cores; workers *= 2) {
        int used = Math.min(workers, cores);
        measured.put(used, trial(workload, used, bits, sample, count, queries).seconds());
      }
      job.progress().note("Timing Spark's empty supersteps.");
      SpeedUp.Overhead overhead =
          SuperstepCost.measure(
              context, arguments.get(CommonFlags.RUNNER).equals(PeerTransport.NAME));
      int rounds = arguments.get(CommonFlags.ROUNDS);
      return new RingForecast(
          new SpeedUp(
              Math.min(rows, workload.maxRows()),
              ring,
              alone.work(ring.laps(), fewerRows, otherBits),
              overhead),
          rounds > 0 ? rounds : workload.rounds(),
          Trial.asked(arguments, cores),
          count,
          measured);
    }
  }

  /** A model to continue from fixes the bits. */
  private boolean choosesBits() {
    return job.arguments().get(HashFlags.CONTINUE_FROM).isEmpty();
  }

  private RoundTiming trial(
      Workload workload,
      int workers,
      int bits,
      Dataset<?> sample,
      int rows,
      @Nullable Dataset<?> queries) {
    job.progress()
        .note(
            String.format(
                Locale.ROOT,
                "Trial: %,d rows, %d bits, %s.",
                rows,
                bits,
                Wording.count(workers, "worker")));
    Arguments trial = brief(workers).with(HashFlags.BITS, bits).with(workload.options());
    if (bits != job.arguments().get(HashFlags.BITS) && choosesBits()) {
      // This trial times only the ring, and its codes may be too long to enumerate.
      trial = trial.with(Settings.parse("parmac.z-step=sweeps"));
    }
    return RoundTiming.of(rows, bits, fit(trial, sample.limit(rows), queries).metrics());
  }

  /** The plan is for a cluster, where the default is stages. */
  private Arguments brief(int workers) {
    Arguments brief = Trial.brief(job.arguments(), workers, ROUNDS);
    return brief.get(CommonFlags.RUNNER).equals(Flag.AUTO)
        ? brief.with(CommonFlags.RUNNER, "stages")
        : brief;
  }

  private StoredModel fit(Arguments trial, Dataset<?> rows, @Nullable Dataset<?> queries) {
    return new HashJob(trial, job.vectors(), Progress.SILENT).fit(rows, queries);
  }
}
