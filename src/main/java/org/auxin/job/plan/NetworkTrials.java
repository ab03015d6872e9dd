package org.auxin.job.plan;

import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;
import org.apache.spark.sql.Dataset;
import org.auxin.config.Arguments;
import org.auxin.config.FlagSpelling;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.job.FrameCache;
import org.auxin.job.network.NetworkJob;
import org.auxin.model.format.Json;
import org.auxin.model.format.StoredModel;
import org.auxin.network.MethodAxis;
import org.auxin.network.NetworkOptions;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.plan.ConfigResolver;
import org.auxin.network.plan.LargeTables;
import org.auxin.network.strategy.LocalSgd;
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

  /** A large table's batches are larger, so its trials need more rows. */
  private static final int LARGE_ROWS = 200_000;

  private static final int MAX_TRIAL_BATCH = 4096;

  /** Predicts for so many rows like these; 0 means as many as there are. */
  public Forecast run(Dataset<?> data, long total) {
    if (!job.arguments().get(NetworkFlags.SITE).isEmpty()) {
      throw new UserException(
          "A plan chooses the number of partitions, which --site fixes. Leave it out.");
    }
    int workers = Trial.widest(data.sparkSession());
    NetworkJob.Encoded all = job.encode(data, null);
    long found = all.training().count();
    long rows = total > 0 ? total : found;
    try (FrameCache cache = new FrameCache()) {
      NetworkJob.Encoded sample = sample(all, Trial.rows(job.arguments(), ROWS), found, cache);
      job.progress().note("Warming up.");
      StoredModel first = job.with(brief(workers, 1), Progress.SILENT).fit(sample);
      Schedule schedule = schedule(first, rows);
      if (schedule.large) {
        sample = sample(all, Trial.rows(job.arguments(), LARGE_ROWS), found, cache);
        trial(workers, schedule, sample);
      }
      Trial alone = trial(1, schedule, sample);
      Trial together = trial(workers, schedule, sample);
      SpeedUp.Overhead overhead = together.overhead(data.sparkSession());
      int epochs = job.arguments().get(NetworkFlags.EPOCHS);
      return new DemandForecast(
          String.format(
              Locale.ROOT,
              "an epoch of %,d rows under %s%s%s",
              rows,
              schedule.strategy,
              schedule.batchGrows ? ", whose batch grows with the workers" : "",
              schedule.large
                  ? "; the fit takes "
                      + Wording.count(epochs > 0 ? epochs : LargeTables.epochs(rows), "epoch")
                  : ""),
          schedule.demand(rows, sample.training().count(), alone, together, overhead),
          overhead,
          Trial.asked(job.arguments(), workers));
    }
  }

  private static NetworkJob.Encoded sample(
      NetworkJob.Encoded all, int wanted, long found, FrameCache cache) {
    return new NetworkJob.Encoded(
        cache.add(all.training().sample(Math.min(1, (double) wanted / (double) found), 1)),
        null,
        all.vectors());
  }

  private Schedule schedule(StoredModel model, long rows) {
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
    boolean large = LargeTables.suit(config, () -> rows);
    boolean batchGrows = job.arguments().get(NetworkFlags.BATCH) == 0;
    return new Schedule(
        config.name(MethodAxis.STRATEGY),
        large,
        large && batchGrows
            ? Math.min(MAX_TRIAL_BATCH, LargeTables.batch(rows, 1))
            : Json.object(model.metrics()).get("batch").getAsInt(),
        batchGrows,
        large
            && config.strategy().localSteps() > 0
            && !job.arguments().options().has(LocalSgd.PERIOD),
        Math.max(1, config.strategy().localSteps()),
        config.isDefault(MethodAxis.STRATEGY) && config.isDefault(MethodAxis.CODEC));
  }

  private Trial trial(int workers, Schedule schedule, NetworkJob.Encoded sample) {
    job.progress().note("Trial: " + Wording.count(workers, "worker") + ".");
    Arguments trial =
        brief(workers, EPOCHS)
            .with(NetworkFlags.BATCH, schedule.batch)
            .with(NetworkFlags.STRATEGY, schedule.strategy);
    if (schedule.large) {
      // A large table has one member, and holds out next to nothing.
      trial =
          new Arguments(
              trial.flags(),
              trial
                  .options()
                  .over(
                      Settings.DEFAULTS
                          .with(NetworkOptions.MEMBERS.key(), 1)
                          .with(NetworkOptions.HOLD_OUT.key(), 0)));
    }
    return Trial.of(job.with(trial, Progress.SILENT).fit(sample).metrics());
  }

  private Arguments brief(int workers, int epochs) {
    return Trial.brief(job.arguments(), workers, epochs).with(NetworkFlags.EPOCHS, epochs);
  }

  /**
   * The rhythm of a strategy's messages.
   *
   * @param large whether the rows get the schedule of {@link LargeTables}
   * @param batch that of the trials
   * @param periodGrows whether the period is that of a large table
   * @param batchGrows whether the batch is the default, which grows with the workers
   * @param period the steps from one exchange to the next
   * @param allReduces whether an exchange takes a logarithmic number of hops, and not a fixed one
   */
  record Schedule(
      String strategy,
      boolean large,
      int batch,
      boolean batchGrows,
      boolean periodGrows,
      int period,
      boolean allReduces) {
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
            !batchGrows
                ? batch
                : large
                    ? LargeTables.batch(rows, workers)
                    : Math.max(batch, TrainingPlan.MIN_ROWS_PER_PARTITION * workers);
        double steps = Math.ceil((double) rows / grown);
        double exchanges =
            workers == 1
                ? 0
                : Math.ceil(
                    steps / (periodGrows ? LargeTables.period(rows, workers, grown) : period));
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
