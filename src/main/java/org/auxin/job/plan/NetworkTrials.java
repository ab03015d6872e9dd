package org.auxin.job.plan;

import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;
import org.apache.spark.sql.Dataset;
import org.auxin.config.Arguments;
import org.auxin.config.FlagSpelling;
import org.auxin.error.UserException;
import org.auxin.job.FrameCache;
import org.auxin.job.network.NetworkJob;
import org.auxin.model.format.Json;
import org.auxin.model.format.StoredModel;
import org.auxin.network.MethodAxis;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.plan.ConfigResolver;
import org.auxin.network.train.NetworkFlags;
import org.auxin.rounds.Butterfly;
import org.auxin.rounds.Demand;
import org.auxin.rounds.Progress;
import org.auxin.rounds.SpeedUp;
import org.auxin.table.encode.TableLayout;
import org.auxin.table.parse.Wording;

/** Times two epochs on a sample, on one worker and on several. */
public record NetworkTrials(NetworkJob job) {
  private static final int EPOCHS = 2;
  private static final int ROWS = 5000;

  public Forecast run(Dataset<?> data) {
    if (!job.arguments().get(NetworkFlags.SITE).isEmpty()) {
      throw new UserException(
          "A plan chooses the number of partitions, which --site fixes. Leave it out.");
    }
    int workers = Trial.widest(data.sparkSession());
    NetworkJob.Encoded all = job.encode(data, null);
    long rows = all.training().count();
    try (FrameCache cache = new FrameCache()) {
      Dataset<?> some =
          cache.add(
              all.training()
                  .sample(
                      Math.min(1, (double) Trial.rows(job.arguments(), ROWS) / (double) rows), 1));
      NetworkJob.Encoded sample = new NetworkJob.Encoded(some, null, all.vectors());
      job.progress().note("Warming up.");
      Schedule schedule = schedule(job.with(brief(workers, 1), Progress.SILENT).fit(sample));
      Trial alone = trial(1, schedule, sample);
      Trial together = trial(workers, schedule, sample);
      SpeedUp.Overhead overhead = together.overhead(data.sparkSession());
      return new DemandForecast(
          String.format(
              Locale.ROOT,
              "an epoch of %,d rows under %s%s",
              rows,
              schedule.strategy,
              schedule.batchGrows ? ", whose batch grows with the workers" : ""),
          schedule.demand(rows, some.count(), alone, together, overhead),
          overhead,
          Trial.asked(job.arguments(), workers));
    }
  }

  private Schedule schedule(StoredModel model) {
    TrainingConfig config = ConfigResolver.create(model.settings());
    if (config.recipe().isSparse()) {
      List<String> hashed = model.spec().table().map(TableLayout::hashedColumns).orElse(List.of());
      throw new UserException(
          "A plan knows only dense rows, and these are sparse. "
              + (hashed.isEmpty()
                  ? "Time a short fit instead."
                  : "Leave out the columns of words or ids with "
                      + FlagSpelling.set("input.ignore", String.join(",", hashed))
                      + ", or time a short fit."));
    }
    if (!config.strategy().isDataParallel()) {
      throw new UserException(
          "A plan knows only --strategy sync and --strategy local-sgd. Time other methods by comparing them.");
    }
    return new Schedule(
        config.name(MethodAxis.STRATEGY),
        Json.object(model.metrics()).get("batch").getAsInt(),
        job.arguments().get(NetworkFlags.BATCH) == 0,
        Math.max(1, config.strategy().localSteps()),
        config.isDefault(MethodAxis.STRATEGY) && config.isDefault(MethodAxis.CODEC));
  }

  private Trial trial(int workers, Schedule schedule, NetworkJob.Encoded sample) {
    job.progress().note("Trial: " + Wording.count(workers, "worker") + ".");
    Arguments trial =
        brief(workers, EPOCHS)
            .with(NetworkFlags.BATCH, schedule.batch)
            .with(NetworkFlags.STRATEGY, schedule.strategy);
    return Trial.of(job.with(trial, Progress.SILENT).fit(sample).metrics());
  }

  private Arguments brief(int workers, int epochs) {
    return Trial.brief(job.arguments(), workers, epochs).with(NetworkFlags.EPOCHS, epochs);
  }

  /**
   * The rhythm of a strategy's messages.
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
