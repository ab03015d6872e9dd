package org.auxin.cli;

import java.util.function.IntFunction;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.ml.GraphEstimator;
import org.auxin.rounds.Demand;
import org.auxin.rounds.SpeedUp;
import picocli.CommandLine.Command;

/** {@code auxin plan graph}: a {@code train graph} command line, timed on a few rounds. */
@Command(
    name = "graph",
    description = "Predict the time of a round of 'train graph', from a few on the whole graph.",
    footer = "%nExample: auxin plan graph --input graphs/cora",
    modelTransformer = PlanCommand.WritesNothing.class)
final class PlanGraphCommand extends TrainGraphCommand {
  private static final int TRIAL_ROUNDS = 3;

  /** How the cut of a planar graph grows with its parts; taken where no trial can tell. */
  private static final double DEFAULT_CUT_EXPONENT = 0.5;

  private int trialWorkers;

  @Override
  GraphEstimator<?, ?> estimator() {
    GraphEstimator<?, ?> estimator = super.estimator();
    if (trialWorkers > 0) {
      PlanCommand.brief(estimator, trialWorkers, TRIAL_ROUNDS);
    }
    return estimator;
  }

  @Override
  void run(SparkSession spark) {
    int workers = Trial.widest(spark);
    trial(spark, workers, "Warming up");
    Trial few = trial(spark, workers / 2, "Trial");
    Trial many = trial(spark, workers, "Trial");
    SpeedUp.Overhead overhead = many.overhead(spark);
    new Forecast(
            "a round on the whole graph",
            demand(few, many, overhead),
            overhead,
            FlagValues.given(spec, CommonFlags.PARTITIONS).orElse(workers))
        .print(out());
  }

  /** The bytes follow the edges that are cut, which grow as a power of the workers. */
  static IntFunction<Demand> demand(Trial few, Trial many, SpeedUp.Overhead overhead) {
    Demand.Computing computing =
        Demand.Computing.through(few.workers(), few.computing(), many.workers(), many.computing());
    double widening = (double) many.workers() / few.workers();
    double exponent =
        few.workers() == 1
            ? DEFAULT_CUT_EXPONENT
            : Demand.exponent(
                widening * many.bytesPerWorker() / few.bytesPerWorker(), widening, 0, 1);
    return workers ->
        new Demand(
            workers,
            computing.on(workers),
            workers == 1
                ? 0
                : many.bytesPerWorker() * Math.pow((double) workers / many.workers(), exponent - 1),
            many.supersteps(),
            many.stages(many.supersteps()),
            many.fixed(overhead));
  }

  private Trial trial(SparkSession spark, int workers, String purpose) {
    err().println(purpose + ": " + PlanReport.workers(workers) + ".");
    trialWorkers = workers;
    return Trial.of(train(spark).metricsJson());
  }
}
