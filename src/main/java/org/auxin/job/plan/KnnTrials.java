package org.auxin.job.plan;

import java.util.Locale;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.auxin.job.FrameCache;
import org.auxin.job.search.KnnJob;
import org.auxin.job.search.SearchOutcome;
import org.auxin.job.search.SearchRequest;
import org.auxin.rounds.Demand;
import org.auxin.rounds.Progress;
import org.auxin.rounds.SpeedUp;
import org.auxin.search.SearchFlags;
import org.auxin.spark.TaskSlots;
import org.auxin.spark.rdd.StageTotals;
import org.auxin.spark.runner.SuperstepCost;
import org.auxin.spark.search.SearchContext;
import org.jspecify.annotations.Nullable;

/** Times a search on two samples of its rows. */
public record KnnTrials(SearchRequest request) {
  private static final int ROWS = 100_000;
  private static final double SAMPLE_RATIO = 4;

  /** A query scans a number of rows that grows at most as the root of the base, if it has cells. */
  private static final double MAX_EXPONENT = 1.5;

  /**
   * Fixed costs hide it in small trials, but a query probes more cells of a larger base, as on the
   * image patches.
   */
  private static final double MIN_WORK_EXPONENT = 1.15;

  /**
   * Collecting garbage, waiting for disks and sharing cores can stretch a task's processor time
   * this much.
   */
  private static final double MAX_STRETCH = 6;

  /** A pass over the whole input that keeps a sample, and the search of that sample. */
  private record Timed(StageTotals reading, StageTotals search) {
    double seconds() {
      return reading.seconds() + search.seconds();
    }
  }

  public Forecast run(Dataset<?> base, @Nullable Dataset<?> queries) {
    SparkContext context = base.sparkSession().sparkContext();
    long count = base.count();
    double share = Math.min(1, (double) Trial.rows(request.arguments(), ROWS) / (double) count);
    request.progress().note("Warming up.");
    Timed cold = trial(base, queries, share / SAMPLE_RATIO);
    request.progress().note("Trials on two samples.");
    Timed small = trial(base, queries, share / SAMPLE_RATIO);
    Timed large = trial(base, queries, share);
    SpeedUp.Overhead overhead =
        SuperstepCost.measure(JavaSparkContext.fromSparkContext(context), false);
    int slots = TaskSlots.defaultPartitions(context, Progress.SILENT);
    boolean exact = request.arguments().get(SearchFlags.RECALL) == 1;
    IntFunction<Demand> searching =
        demand(small.search, large.search, 1 / share, exact, slots, overhead);
    // A new JVM compiles its loops during the search, as it did in the first trial.
    double warming = Math.max(0, cold.seconds() - small.seconds());
    double reading = small.reading.seconds() * slots;
    return new DemandForecast(
        String.format(Locale.ROOT, "the search of %,d rows", count),
        workers -> {
          Demand own = searching.apply(workers);
          return new Demand(
              workers,
              own.computing() + reading / workers,
              own.bytes(),
              own.hops(),
              own.stages(),
              own.fixed() + warming);
        },
        overhead,
        slots,
        "Starting Spark");
  }

  /**
   * Carries the larger trial's costs on to all rows, by the power with which they grew so far.
   *
   * @param growth all rows over those of the larger trial
   * @param slots the workers that the trials had
   */
  static IntFunction<Demand> demand(
      StageTotals small,
      StageTotals large,
      double growth,
      boolean exact,
      int slots,
      SpeedUp.Overhead overhead) {
    double workPower =
        exact
            ? 2
            : Demand.exponent(
                large.taskSeconds() / small.taskSeconds(),
                SAMPLE_RATIO,
                MIN_WORK_EXPONENT,
                MAX_EXPONENT);
    double bytesPower =
        Demand.exponent(
            (double) large.shuffledBytes() / (double) small.shuffledBytes(),
            SAMPLE_RATIO,
            1,
            MAX_EXPONENT);
    // The clock's time beyond what the model explains is partly fixed, and partly grows with the
    // work.
    double unexplained = large.seconds() - spread(large, 1, 1, slots, 0).seconds(overhead);
    double growing =
        (unexplained - (small.seconds() - spread(small, 1, 1, slots, 0).seconds(overhead)))
            * slots
            / (large.taskSeconds() - small.taskSeconds());
    double stretch = growing > 0 ? Math.min(MAX_STRETCH, 1 + growing) : 1;
    double fixed =
        Math.max(0, large.seconds() - spread(large, stretch, 1, slots, 0).seconds(overhead));
    return workers ->
        spread(
            large,
            stretch * Math.pow(growth, workPower),
            Math.pow(growth, bytesPower),
            workers,
            fixed);
  }

  private static Demand spread(
      StageTotals trial, double moreWork, double moreBytes, int workers, double fixed) {
    return new Demand(
        workers,
        moreWork * trial.taskSeconds() / workers,
        moreBytes * (double) trial.shuffledBytes() / workers * Demand.foreignShare(workers),
        0,
        trial.stages(),
        fixed);
  }

  private Timed trial(Dataset<?> base, @Nullable Dataset<?> queries, double share) {
    SparkContext context = base.sparkSession().sparkContext();
    try (FrameCache cache = new FrameCache()) {
      Dataset<?> rows = cache.add(base.sample(share, 1));
      Dataset<?> asked = queries == null ? null : cache.add(queries.sample(share, 1));
      return new Timed(
          StageTotals.of(
              context,
              () -> Stream.of(rows, asked).filter(Objects::nonNull).forEach(Dataset::count)),
          StageTotals.of(context, () -> search(rows, asked)));
    }
  }

  /** Searches, and reads the result as a writer would. */
  private void search(Dataset<?> rows, @Nullable Dataset<?> queries) {
    SearchOutcome outcome = new KnnJob(request.silent()).join(rows, queries, null);
    try (SearchContext unused = outcome.context()) {
      outcome.rows().write().format("noop").mode("overwrite").save();
    }
  }
}
