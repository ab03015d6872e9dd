package org.auxin.cli;

import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.ml.KnnJoin;
import org.auxin.rounds.Demand;
import org.auxin.rounds.Progress;
import org.auxin.rounds.SpeedUp;
import org.auxin.spark.Failures;
import org.auxin.spark.TaskSlots;
import org.auxin.spark.rdd.StageTotals;
import org.auxin.spark.runner.SuperstepCost;
import org.auxin.spark.search.IndexManifest;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin plan knn}: a {@code knn} command line, timed on two samples of its rows. */
@Command(
    name = "knn",
    description = "Predict the time of 'knn', from searches of two samples.",
    footer = "%nExample: auxin plan knn --base vectors.parquet --metric cosine",
    modelTransformer = PlanCommand.WritesNothing.class)
final class PlanKnnCommand extends KnnCommand {
  private static final double SAMPLE_RATIO = 4;

  /** A query scans a number of rows that grows at most as the root of the base, if it has cells. */
  private static final double MAX_EXPONENT = 1.5;

  @Option(
      names = "--trial-rows",
      paramLabel = "N",
      description = "About the most rows of the base in a trial. Default: 100000.")
  int trialRows = 100_000;

  @Override
  void check() {
    super.check();
    FitCommand.atLeast(PlanCommand.MIN_ROWS, trialRows, "--trial-rows");
  }

  @Override
  void run(SparkSession spark) throws IOException {
    if (IndexManifest.isIndex(storage(spark), base)) {
      throw UserException.of(
          "%s is an index, which cannot be sampled. Give the vectors that it was made from.", base);
    }
    Dataset<Row> rows = vectors(spark, base, data.reading());
    Optional<Dataset<Row>> asked = queriesFor(spark, rows);
    long count = Failures.unwrapped(rows::count);
    double share = Math.min(1, (double) trialRows / (double) count);
    err().println("Warming up.");
    trial(rows, asked, share / SAMPLE_RATIO);
    err().println("Trials on two samples.");
    StageTotals small = trial(rows, asked, share / SAMPLE_RATIO);
    StageTotals large = trial(rows, asked, share);
    SpeedUp.Overhead overhead =
        SuperstepCost.measure(JavaSparkContext.fromSparkContext(spark.sparkContext()), false);
    int slots = TaskSlots.defaultPartitions(spark.sparkContext(), Progress.SILENT);
    boolean exact = withFlags(new KnnJoin()).getRecall() == 1;
    new Forecast(
            String.format(Locale.ROOT, "the search of %,d rows", count),
            demand(small, large, 1 / share, exact, slots, overhead),
            overhead,
            slots)
        .print(out());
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
  private StageTotals trial(Dataset<Row> rows, Optional<Dataset<Row>> asked, double share) {
    List<Dataset<Row>> samples =
        Stream.concat(Stream.of(rows), asked.stream())
            .map(side -> side.sample(share, 1).cache())
            .toList();
    try {
      samples.forEach(sample -> Failures.unwrapped(sample::count));
      KnnJoin join = withFlags(new KnnJoin());
      return StageTotals.of(
          rows.sparkSession().sparkContext(),
          () ->
              (asked.isEmpty()
                      ? join.selfJoin(samples.get(0))
                      : join.join(samples.get(0), samples.get(1)))
                  .close());
    } finally {
      samples.forEach(Dataset::unpersist);
    }
  }
}
