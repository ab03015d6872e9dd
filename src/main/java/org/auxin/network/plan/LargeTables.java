package org.auxin.network.plan;

import java.util.function.LongSupplier;
import org.auxin.config.Settings;
import org.auxin.network.NetworkOptions;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingPlan;
import org.auxin.network.strategy.LocalSgd;

/**
 * The schedule of a table of over a million rows. The batch and the rows that are visited grow as
 * the root of the rows, so the steps stay about as many.
 */
public final class LargeTables {
  private static final int MIN_ROWS = 1_000_000;
  private static final int EPOCHS_AT_MIN_ROWS = 10;
  private static final int ROUNDS = 10;
  private static final double HELD_OUT_ROWS = 50_000;

  /** Some seconds of a worker's arithmetic, beside which the two stages of a merge cost little. */
  private static final int ROWS_BETWEEN_MERGES = 200_000;

  private static final int MIN_MERGES_PER_EPOCH = 20;

  private LargeTables() {}

  /** Whether a run with this configuration gets the schedule. */
  public static boolean suit(TrainingConfig config, LongSupplier rows) {
    return TableDefaults.setsTraining(config) && rows.getAsLong() > MIN_ROWS;
  }

  public static int batch(long rows, int partitions) {
    return (int)
        Math.max(
            Long.highestOneBit((long) (1.05 * Math.sqrt((double) rows))),
            (long) TrainingPlan.MIN_ROWS_PER_PARTITION * partitions);
  }

  public static int epochs(long rows) {
    return (int)
        Math.max(1, Math.round(EPOCHS_AT_MIN_ROWS * Math.sqrt((double) MIN_ROWS / (double) rows)));
  }

  /** The steps from one merge of local SGD to the next. */
  public static int period(long rows, int partitions, int batch) {
    long steps =
        Math.min((long) ROWS_BETWEEN_MERGES * partitions, rows / MIN_MERGES_PER_EPOCH) / batch;
    return (int) Math.max(Settings.DEFAULTS.get(LocalSgd.PERIOD), steps);
  }

  /**
   * The configuration's settings, with the schedule where the user's own leave it open. Rows are
   * held out as they are dealt, which spares every stage a pass over them.
   */
  static Settings added(
      TrainingConfig config, Settings users, long rows, int partitions, boolean validated) {
    boolean open = users.get(NetworkOptions.EPOCHS) == 0 && users.get(NetworkOptions.ROUNDS) == 0;
    int batch =
        users.get(NetworkOptions.BATCH) > 0
            ? users.get(NetworkOptions.BATCH)
            : batch(rows, partitions);
    Settings all = config.given().with(NetworkOptions.BATCH.key(), batch);
    if (open) {
      all = all.with(NetworkOptions.EPOCHS.key(), epochs(rows));
    }
    if (users.get(NetworkOptions.ROUNDS) == 0) {
      all = all.with(NetworkOptions.ROUNDS.key(), Math.max(ROUNDS, all.get(NetworkOptions.EPOCHS)));
    }
    if (!validated
        && !users.has(NetworkOptions.HOLD_OUT)
        && !users.has(NetworkOptions.MEMBER_HOLD_OUT)) {
      all =
          all.with(NetworkOptions.HOLD_OUT.key(), HELD_OUT_ROWS / (double) rows)
              .with(NetworkOptions.MEMBER_HOLD_OUT.key(), 0);
    }
    return config.strategy() instanceof LocalSgd && !users.has(LocalSgd.PERIOD)
        ? all.with(LocalSgd.PERIOD.key(), period(rows, partitions, batch))
        : all;
  }
}
