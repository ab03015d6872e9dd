package org.auxin.network.plan;

import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.auxin.config.Flag;
import org.auxin.config.LearningRate;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.network.MethodAxis;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Recipe;
import org.auxin.network.TrainingConfig;
import org.auxin.network.optimizer.Adam;

/**
 * The defaults for tables: a piecewise-linear encoding, dropout, AdamW, a moving average of the
 * weights, and several members that stop when their held-out loss no longer falls. They fill in
 * only what neither the user nor a chosen method has set.
 */
final class TableDefaults {
  static final String LAYERS = "128,dropout0.15,64,dropout0.15";

  /** From this many rows on, a table gets the three values that follow. */
  private static final int MANY_ROWS = 5000;

  /** It is not for words and ids, which would be learnt by heart the sooner. */
  private static final double LARGE_RATE = 0.003;

  /** Dropout blurs a number by more than it guards so many rows against chance. */
  private static final String REGRESSION_LAYERS = "128,64";

  /** For more than two classes, or several labels. */
  private static final String WIDE_LAYERS = "256,dropout0.1,128,dropout0.1";

  private static final Settings TRAINING =
      Settings.parse("network.average=0.99", "network.patience=4", "schedule.warm-up=0.005");
  private static final double HELD_OUT = 0.1;

  /** With fewer rows, a held-out loss is too noisy to stop by. */
  private static final int MIN_ROWS_TO_HOLD_OUT = 100;

  private static final int MAX_HELD_OUT_ROWS = 50_000;
  private static final int MEMBERS = 3;

  /** With more rows, further members gain too little for their cost. */
  static final int MAX_ROWS_FOR_MEMBERS = 100_000;

  /** The epochs are as many as visit this many rows, within the two limits that follow. */
  private static final int ROW_VISITS = 1_000_000;

  private static final int MIN_EPOCHS = 10;
  private static final int MAX_EPOCHS = 100;
  private static final int MIN_STEPS_PER_ROUND = 50;
  private static final int MIN_BATCH = 32;
  private static final int DEFAULT_BATCH = 256;

  /** A worker with fewer rows would spend its time on messages. */
  static final int MIN_ROWS_PER_PARTITION = 8_000;

  private TableDefaults() {}

  /** Whether the user's settings leave it to the data to say if the recipe is used. */
  static boolean areOpen(TrainingConfig config) {
    return config.statedImage().isEmpty()
        && !config.architecture().needsImages()
        && !config.architecture().items().isEmpty();
  }

  /** The configuration with the defaults for its methods, and with dropout if they take that. */
  static TrainingConfig added(TrainingConfig chosen) {
    return Stream.of(true, false)
        .map(dropout -> ConfigResolver.create(defaults(chosen, dropout)))
        .filter(config -> ConfigResolver.incompatibility(config).isEmpty())
        .findFirst()
        .orElse(chosen);
  }

  /** The settings, with what a table of many rows gets beyond the other defaults. */
  static Settings forRows(Settings given, DataProfile data) {
    if (!Recipe.of(given).isTable()) {
      return given;
    }
    TrainingConfig config = NetworkPlanner.resolve(given);
    if (!setsTraining(config)
        || !config.isDefault(MethodAxis.RULE)
        || given.has(MethodRegistry.OPTIMIZERS.option())
        || data.rows().getAsLong() < MANY_ROWS) {
      return given;
    }
    Settings more =
        Settings.DEFAULTS.with(
            NetworkOptions.LAYERS.key(),
            config.isRegression() ? REGRESSION_LAYERS : data.outputs() > 2 ? WIDE_LAYERS : LAYERS);
    Option<?> rate = LearningRate.among(config.options(MethodAxis.OPTIMIZER)).orElseThrow();
    return given.over(
        given.has(LearningRate.FLAG.option()) || config.recipe().isSparse()
            ? more
            : more.with(rate.key(), LARGE_RATE));
  }

  private static Settings defaults(TrainingConfig chosen, boolean withDropout) {
    Settings settings = chosen.settings();
    Map<String, String> defaults = new TreeMap<>();
    if (!chosen.recipe().isSparse() && settings.get(NetworkOptions.SCALING).equals(Flag.AUTO)) {
      defaults.put(NetworkOptions.ENCODING.key(), NetworkOptions.PIECEWISE);
    }
    if (holdsOutRows(chosen) && !settings.has(NetworkOptions.HOLD_OUT)) {
      int members = Math.max(1, settings.get(NetworkOptions.MEMBERS));
      defaults.put(
          NetworkOptions.MEMBER_HOLD_OUT.key(), String.valueOf(Math.min(HELD_OUT, 1.0 / members)));
    }
    if (setsTraining(chosen)) {
      defaults.putAll(TRAINING.asMap());
      if (settings.has(NetworkOptions.EPOCHS) || settings.has(NetworkOptions.ROUNDS)) {
        defaults.remove(NetworkOptions.PATIENCE.key());
        if (!settings.has(NetworkOptions.HOLD_OUT)) {
          defaults.put(NetworkOptions.PATIENCE.key(), "0");
        }
      }
    }
    defaults.keySet().removeAll(settings.asMap().keySet());
    if (setsTraining(chosen) && withDropout) {
      defaults.put(NetworkOptions.LAYERS.key(), LAYERS);
    }
    if (setsTraining(chosen)
        && chosen.isDefault(MethodAxis.OPTIMIZER)
        && !NetworkPlanner.hasAny(chosen.given(), Adam.ENTRY.options())) {
      defaults.put(MethodAxis.OPTIMIZER.key(), Adam.DECOUPLED_ENTRY.name());
    }
    return chosen.given().over(new Settings(defaults));
  }

  /**
   * Whether the recipe sets more than the encoding. Rules with objectives of their own, and methods
   * with their own distributed loops, keep their own schedules.
   */
  static boolean setsTraining(TrainingConfig config) {
    return config.recipe().isTable()
        && config.rule().descendsRowLosses()
        && config.strategy().isDataParallel();
  }

  /**
   * Whether the recipe makes an ensemble, whose members keep the round of their least held-out
   * loss.
   */
  static boolean holdsOutRows(TrainingConfig config) {
    return setsTraining(config)
        || (config.recipe().isTable() && config.strategy().holdsOutTableRows());
  }

  private static TrainingConfig withSteps(TrainingConfig config, long rows, int partitions) {
    Settings settings = config.settings();
    TrainingConfig sized = config;
    long batch = settings.get(NetworkOptions.BATCH);
    if (batch == 0) {
      long small = Math.max(MIN_BATCH, Math.min(DEFAULT_BATCH, Long.highestOneBit(rows / 32)));
      batch = Math.max(small, Math.min(rows / 500, Math.max(1024, 16L * partitions)));
      sized = sized.with(NetworkOptions.BATCH.key(), batch);
    }
    if (settings.get(NetworkOptions.EPOCHS) == 0 && settings.get(NetworkOptions.ROUNDS) == 0) {
      long epochs = Math.max(MIN_EPOCHS, Math.min(MAX_EPOCHS, ROW_VISITS / rows));
      long steps = epochs * ((rows + batch - 1) / batch);
      long rounds = Math.max(1, Math.min(epochs, steps / MIN_STEPS_PER_ROUND));
      sized =
          sized.with(NetworkOptions.EPOCHS.key(), epochs).with(NetworkOptions.ROUNDS.key(), rounds);
    }
    return sized;
  }

  /**
   * The steps and the ensemble for so many training rows, with or without validation rows beside
   * them.
   */
  static TrainingConfig sized(TrainingConfig config, long rows, int partitions, boolean validated) {
    int count = config.settings().get(NetworkOptions.MEMBERS);
    if (count == 0) {
      count = holdsOutRows(config) && rows <= MAX_ROWS_FOR_MEMBERS ? MEMBERS : 1;
    }
    double share = config.settings().get(NetworkOptions.MEMBER_HOLD_OUT);
    share = Math.min(share, Math.min(1.0 / count, (double) MAX_HELD_OUT_ROWS / (double) rows));
    return (setsTraining(config) ? withSteps(config, rows, partitions) : config)
        .with(NetworkOptions.MEMBERS.key(), count)
        .with(
            NetworkOptions.MEMBER_HOLD_OUT.key(),
            validated || rows < MIN_ROWS_TO_HOLD_OUT ? 0 : share);
  }
}
