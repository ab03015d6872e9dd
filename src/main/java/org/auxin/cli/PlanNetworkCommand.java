package org.auxin.cli;

import java.util.Locale;
import java.util.Map;
import java.util.function.IntFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.ml.NetworkEstimator;
import org.auxin.ml.NetworkModel;
import org.auxin.model.format.Json;
import org.auxin.network.MethodAxis;
import org.auxin.network.SingleProgramStrategy;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.codec.Uncompressed;
import org.auxin.network.strategy.LocalSgd;
import org.auxin.network.strategy.Sync;
import org.auxin.network.train.ConfigResolver;
import org.auxin.network.train.NetworkFlags;
import org.auxin.network.train.SparseRecipe;
import org.auxin.rounds.Butterfly;
import org.auxin.rounds.Demand;
import org.auxin.rounds.SpeedUp;
import org.auxin.spark.Failures;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin plan network}: a {@code train network} command line, timed and not carried out. */
@Command(
    name = "network",
    description = "Predict the time of an epoch of 'train network' under sync or local-sgd.",
    footer = "%nExample: auxin plan network --input table.csv --label churn --strategy local-sgd",
    modelTransformer = PlanCommand.WritesNothing.class)
final class PlanNetworkCommand extends TrainNetworkCommand {
  private static final int TRIAL_EPOCHS = 2;

  @Option(
      names = "--trial-rows",
      paramLabel = "N",
      description = "About the most rows in a trial. Default: 5000.")
  int trialRows = 5000;

  @Override
  void check() {
    super.check();
    atLeast(PlanCommand.MIN_ROWS, trialRows, "--trial-rows");
  }

  @Override
  void run(SparkSession spark) {
    int workers = Trial.widest(spark);
    Dataset<Row> all = network.read(spark, this).training();
    long rows = Failures.unwrapped(all::count);
    Dataset<Row> sample = all.sample(Math.min(1, (double) trialRows / (double) rows), 1).cache();
    try {
      err().println("Warming up.");
      NetworkModel<?> first = brief(workers, 1).fit(sample);
      Schedule schedule = schedule(first);
      err().println("Trial: 1 worker.");
      Trial alone = trial(1, schedule, sample);
      err().println("Trial: " + PlanReport.workers(workers) + ".");
      Trial together = trial(workers, schedule, sample);
      SpeedUp.Overhead overhead = together.overhead(spark);
      new Forecast(
              String.format(Locale.ROOT, "an epoch of %,d rows under %s", rows, schedule.strategy),
              schedule.demand(rows, sample.count(), alone, together, overhead),
              overhead,
              FlagValues.given(spec, CommonFlags.PARTITIONS).orElse(workers))
          .print(out());
    } finally {
      sample.unpersist();
    }
  }

  private Schedule schedule(NetworkModel<?> model) {
    Map<String, String> settings = model.settings();
    TrainingConfig config = ConfigResolver.restore(new Settings(settings));
    if (!(config.strategy() instanceof SingleProgramStrategy)
        || SparseRecipe.isChosen(config.settings())) {
      throw new UserException(
          "'plan network' knows only --strategy sync and local-sgd, on dense rows. Time other"
              + " methods with 'auxin compare'.");
    }
    return new Schedule(
        config.name(MethodAxis.STRATEGY),
        Json.object(model.metricsJson()).get("batch").getAsInt(),
        FlagValues.given(spec, NetworkFlags.BATCH).isEmpty(),
        config.strategy() instanceof LocalSgd local ? local.period() : 1,
        config.strategy() instanceof Sync && config.codec() instanceof Uncompressed);
  }

  private Trial trial(int workers, Schedule schedule, Dataset<Row> sample) {
    NetworkEstimator<?, ?> estimator = brief(workers, TRIAL_EPOCHS);
    estimator.setBatch(schedule.batch);
    estimator.setStrategy(schedule.strategy);
    return Trial.of(estimator.fit(sample).metricsJson());
  }

  private NetworkEstimator<?, ?> brief(int workers, int epochs) {
    NetworkEstimator<?, ?> estimator = estimator();
    PlanCommand.brief(estimator, workers, epochs);
    estimator.setEpochs(epochs);
    return estimator;
  }

  /**
   * How often a strategy exchanges messages.
   *
   * @param batchGrows whether the batch is the default, which grows with the workers
   * @param period the steps from one exchange to the next
   * @param allReduces whether an exchange takes a logarithmic number of hops, and not a fixed one
   */
  record Schedule(String strategy, int batch, boolean batchGrows, int period, boolean allReduces) {
    IntFunction<Demand> demand(
        long rows, long trialRows, Trial alone, Trial together, SpeedUp.Overhead overhead) {
      Demand.Computing computing =
          Demand.Computing.through(1, alone.computing(), together.workers(), together.computing());
      double trialSteps = Math.ceil((double) trialRows / batch);
      double trialExchanges = Math.ceil(trialSteps / period);
      double bytes =
          together.bytesPerWorker() / trialExchanges / Demand.foreignShare(together.workers());
      double fixedHops = Math.max(1, Math.floor((together.supersteps() - 1) / trialExchanges));
      return workers -> {
        int grown =
            batchGrows ? Math.max(batch, TrainingPlan.MIN_ROWS_PER_PARTITION * workers) : batch;
        double steps = Math.ceil((double) rows / grown);
        double exchanges = workers == 1 ? 0 : Math.ceil(steps / period);
        double hops = exchanges * (allReduces ? 2 * new Butterfly(workers).levels() : fixedHops);
        return new Demand(
            workers,
            computing.repeated() * steps / trialSteps
                + computing.shared() * (double) rows / (double) trialRows / workers,
            exchanges * bytes * Demand.foreignShare(workers),
            hops,
            together.stages(hops + 1),
            together.fixed(overhead));
      };
    }
  }
}
