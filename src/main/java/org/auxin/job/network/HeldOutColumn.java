package org.auxin.job.network;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Arguments;
import org.auxin.config.Audience;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.columnar.FrameTable;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.math.QuantileSummary;
import org.auxin.network.NetworkOptions;
import org.auxin.network.TrainingPlan;
import org.auxin.network.means.FoldSums;
import org.auxin.network.train.NetworkFlags;
import org.auxin.rounds.Progress;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.IdText;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.table.encode.InputSpec;

/**
 * The flags {@code --hold-out-time} and {@code --hold-out-group}. Each row gets a number from the
 * column: its time, or a hash of its group. The rows with the highest numbers are held out, and
 * rows with equal numbers stay together.
 */
record HeldOutColumn(String name, boolean byTime) {
  private static final double SHARE = 0.1;

  /** The training rows, and the held-out rows. */
  record Split(Dataset<?> training, Dataset<?> held) {}

  static Optional<HeldOutColumn> of(Arguments arguments) {
    String time = arguments.get(NetworkFlags.HOLD_OUT_TIME);
    String group = arguments.get(NetworkFlags.HOLD_OUT_GROUP);
    if (!time.isEmpty() && !group.isEmpty()) {
      throw new UserException(
          "--hold-out-time and --hold-out-group both choose the held-out rows. Leave out one of them.");
    }
    return Optional.of(new HeldOutColumn(time + group, !time.isEmpty()))
        .filter(column -> !column.name.isEmpty());
  }

  String flag() {
    return (byTime ? NetworkFlags.HOLD_OUT_TIME : NetworkFlags.HOLD_OUT_GROUP).name();
  }

  /** Holds out about the share of {@code network.hold-out}, and says so. */
  Split split(Dataset<?> data, Settings options, Progress progress) {
    double share =
        options.has(NetworkOptions.HOLD_OUT) ? options.get(NetworkOptions.HOLD_OUT) : SHARE;
    Column number = byTime ? time(data, options) : hash(data.schema()).cast(DataTypes.DoubleType);
    QuantileSummary numbers =
        Blocks.aggregate(
            data.select(number).as(Encoders.DOUBLE()).javaRDD(),
            new QuantileSummary(),
            (all, value) -> {
              all.add(value);
              return all;
            },
            QuantileSummary::merge);
    TrainingPlan.requireRows(numbers.count());
    if (share == 0 || numbers.quantile(0) == numbers.quantile(1)) {
      throw UserException.of(
          "%s holds out no rows, since %s.",
          flag(),
          share == 0
              ? "network.hold-out is 0. Leave out one of them"
              : "all have one value in column '" + name + "'. Name another column");
    }
    double cut = numbers.quantile(1 - share);
    Column held = cut < numbers.quantile(1) ? number.gt(cut) : number.geq(cut);
    progress.note(
        String.format(
            Locale.ROOT,
            byTime
                ? "The latest rows by '%s', about %.0f%%, are held out, and are not trained on."
                : "Whole groups of '%s', about %.0f%% of the rows, are held out, and are not trained on.",
            name,
            100 * share));
    return new Split(data.filter(functions.not(held)), data.filter(held));
  }

  /** Folds of whole groups, so that no row's label means come from its own group. */
  Optional<RowBlocks.SiteNumbers> folds(StructType schema) {
    Column fold =
        functions.pmod(hash(schema), functions.lit(FoldSums.FOLDS)).cast(DataTypes.IntegerType);
    return byTime ? Optional.empty() : Optional.of(new RowBlocks.SiteNumbers(fold, FoldSums.FOLDS));
  }

  private Column hash(StructType schema) {
    StructField field = FeatureColumn.field(schema, Columns.holding(schema, name));
    return functions.xxhash64(
        functions.trim(IdText.of(FeatureColumn.named(field.name()), field.dataType())));
  }

  /** The column is read as a feature would be, whose first value is its number or its trend. */
  private Column time(Dataset<?> data, Settings options) {
    String column = Columns.holding(data.schema(), name);
    ReadOptions reading =
        ReadOptions.of(options.where(List.of("input.dates", "input.decimal")::contains));
    InputSpec spec =
        FrameTable.learn(
                data,
                List.of(column),
                reading
                    .labels(ReadOptions.LabelUse.OPTIONAL)
                    .keeping(List.of(column))
                    .withoutGuesses()
                    .dense())
            .spec();
    if (!spec.table().orElseThrow().features[0].isOrdered()) {
      throw UserException.of(
          "Column '%s' holds neither times nor numbers, so it has no latest rows. Name another with --hold-out-time.",
          name);
    }
    return FrameTable.features(data.schema(), spec, reading, Audience.ofCaller())
        .column()
        .getItem(0)
        .cast(DataTypes.DoubleType);
  }
}
