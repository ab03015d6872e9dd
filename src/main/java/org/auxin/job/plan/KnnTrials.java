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
import org.auxin.job.search.SearchRequest;
import org.auxin.rounds.Demand;
import org.auxin.rounds.Progress;
import org.auxin.rounds.SpeedUp;
import org.auxin.search.SearchFlags;
import org.auxin.spark.TaskSlots;
import org.auxin.spark.rdd.StageTotals;
import org.auxin.spark.runner.SuperstepCost;
import org.jspecify.annotations.Nullable;

/** Times a search on two samples of its rows. */
public record KnnTrials(SearchRequest request) {
  private static final int ROWS = 100_000;
  private static final double SAMPLE_RATIO = 4;

  /** A query scans a number of rows that grows at most as the root of the base, if it has cells. */
  private static final double MAX_EXPONENT = 1.5;

  public Forecast run(Dataset<?> base, @Nullable Dataset<?> queries) {
    SparkContext context = base.sparkSession().sparkContext();
    long count = base.count();
    double share = Math.min(1, (double) Trial.rows(request.arguments(), ROWS) / (double) count);
    request.progress().note("Warming up.");
    trial(base, queries, share / SAMPLE_RATIO);
    request.progress().note("Trials on two samples.");
    StageTotals small = trial(base, queries, share / SAMPLE_RATIO);
    StageTotals large = trial(base, queries, share);
    SpeedUp.Overhead overhead =
        SuperstepCost.measure(JavaSparkContext.fromSparkContext(context), false);
    int slots = TaskSlots.defaultPartitions(context, Progress.SILENT);
    boolean exact = request.arguments().get(SearchFlags.RECALL) == 1;
    return new DemandForecast(
        String.format(Locale.ROOT, "the search of %,d rows", count),
        demand(small, large, 1 / share, exact, slots, overhead),
        overhead,
        slots);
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
                large.taskSeconds() / small.taskSeconds(), SAMPLE_RATIO, 1, MAX_EXPONENT);
    double bytesPower =
        Demand.exponent(
            (double) large.shuffledBytes() / (double) small.shuffledBytes(),
            SAMPLE_RATIO,
            1,
            MAX_EXPONENT);
    double explained = spread(large, 1, 1, slots, 0).seconds(overhead);
    double fixed = Math.max(0, large.seconds() - explained);
    return workers ->
        spread(large, Math.pow(growth, workPower), Math.pow(growth, bytesPower), workers, fixed);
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

  /** The samples are cached first, so that reading the whole input is not timed. */
  private StageTotals trial(Dataset<?> base, @Nullable Dataset<?> queries, double share) {
    try (FrameCache cache = new FrameCache()) {
      Dataset<?> rows = cache.add(base.sample(share, 1));
      Dataset<?> asked = queries == null ? null : cache.add(queries.sample(share, 1));
      Stream.of(rows, asked).filter(Objects::nonNull).forEach(Dataset::count);
      return StageTotals.of(
          base.sparkSession().sparkContext(),
          () -> new KnnJob(request.silent()).join(rows, asked).context().close());
    }
  }
}
