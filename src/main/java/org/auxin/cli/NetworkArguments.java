package org.auxin.cli;

import java.util.Arrays;
import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.NetworkClassifier;
import org.auxin.ml.NetworkEstimator;
import org.auxin.ml.NetworkRegressor;
import org.auxin.network.NetworkOptions;
import org.auxin.network.train.NetworkFlags;
import org.auxin.spark.storage.CheckpointFolder;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/**
 * The flags that describe a network and its method, for {@code train network} and {@code compare}.
 */
final class NetworkArguments implements FlagValues.Source {
  @Spec(Spec.Target.MIXEE)
  CommandSpec spec;

  @Option(
      names = "--label",
      paramLabel = "COL",
      order = 2,
      description = "A table's label column. Default: the one named label.")
  @Nullable String label;

  @Option(
      names = "--task",
      paramLabel = "NAME",
      order = 3,
      description = "classify (default) or regress.")
  String task = NetworkOptions.TASK.defaultValue();

  @Override
  public List<Flag<?>> flags() {
    return NetworkFlags.ALL;
  }

  String layers() {
    return FlagValues.value(spec, NetworkFlags.LAYERS);
  }

  /** The flags about the method that the user gave, by their names without the dashes. */
  Settings method() {
    Settings given = Settings.DEFAULTS;
    for (Flag<?> flag : NetworkFlags.METHOD) {
      Object value = FlagValues.value(spec, flag);
      given = value.equals(flag.unset()) ? given : given.with(flag.option().key(), value);
    }
    return given;
  }

  /** An estimator of this network, with the command's common flags and those of a method. */
  NetworkEstimator<?, ?> estimator(FitCommand command, Settings method) {
    NetworkEstimator<?, ?> estimator =
        regresses()
            ? command.<NetworkRegressor>configured(new NetworkRegressor())
            : command.<NetworkClassifier>configured(new NetworkClassifier());
    for (Flag<?> flag : CommonFlags.join(NetworkFlags.METHOD, List.of(CommonFlags.ROUNDS))) {
      if (method.has(flag.option())) {
        estimator.set(estimator.getParam(flag.param()), method.get(flag.option()));
      }
    }
    estimator.setWeightCol(weight() == null ? "" : Columns.WEIGHT);
    return FlagValues.apply(
        spec, List.of(NetworkFlags.LAYERS, NetworkFlags.CLASS_WEIGHT), estimator);
  }

  LabelledRows read(SparkSession spark, FitCommand command) {
    ReadOptions reading =
        command
            .data
            .reading()
            .labels(ReadOptions.LabelUse.REQUIRED)
            .label(label)
            .weight(weight())
            .numericLabel(regresses());
    LabelledRows rows =
        LabelledRows.read(
            spark,
            command.input,
            command.validation,
            resumesEarlierRelease(spark, command) ? reading.asEarlierReleases() : reading);
    if (weight() != null && !Arrays.asList(rows.training().columns()).contains(Columns.WEIGHT)) {
      throw UserException.of(
          "%s has no named columns, so it has no column '%s'. Give a table, or leave out --weight.",
          command.input, weight());
    }
    return rows;
  }

  private @Nullable String weight() {
    return FlagValues.given(spec, NetworkFlags.WEIGHT).filter(name -> !name.isEmpty()).orElse(null);
  }

  /** A run can go on only with the features that it began with. */
  private static boolean resumesEarlierRelease(SparkSession spark, FitCommand command) {
    return command.flags().contains(CommonFlags.RESUME)
        && command.value(CommonFlags.RESUME)
        && new CheckpointFolder(
                SparkCommand.storage(spark),
                command.value(CommonFlags.CHECKPOINT),
                CheckpointFolder.Existing.RESUME)
            .predates(NetworkOptions.RECIPE.key());
  }

  boolean regresses() {
    return Settings.DEFAULTS.with("task", task).get(NetworkOptions.TASK).equals("regress");
  }
}
