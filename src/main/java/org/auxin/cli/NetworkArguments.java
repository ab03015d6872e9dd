package org.auxin.cli;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Arguments;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.network.NetworkJob;
import org.auxin.job.network.TargetColumns;
import org.auxin.ml.NetworkClassifier;
import org.auxin.ml.NetworkEstimator;
import org.auxin.ml.NetworkRegressor;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Task;
import org.auxin.network.train.NetworkFlags;
import org.auxin.table.encode.ExtraColumn;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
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
      names = "--labels",
      paramLabel = "COL,...",
      split = ",",
      order = 2,
      description = "Several label columns, to predict at once.")
  List<String> labels = new ArrayList<>();

  @Mixin TaskOption task;
  @Mixin ColumnKindOptions kinds;

  @Override
  public List<Flag<?>> flags() {
    return NetworkFlags.ALL;
  }

  /** The task and the labels, as the reader gives them. */
  TargetColumns targets() {
    if (label != null && !labels.isEmpty()) {
      throw new UserException(
          "--label and --labels both name what to predict. Leave out one of them.");
    }
    return new TargetColumns(
        task.value(), Columns.LABEL, labels.stream().map(String::strip).toList());
  }

  /** An estimator of this network, with the command's common flags too. */
  NetworkEstimator<?, ?> estimator(FitCommand command, TargetColumns targets) {
    NetworkEstimator<?, ?> estimator =
        targets.task() == Task.CLASSIFY
            ? command.<NetworkClassifier>configured(new NetworkClassifier())
            : command.<NetworkRegressor>configured(
                new NetworkRegressor().setTask(targets.task().word()));
    return FlagValues.apply(spec, flags(), estimator)
        .setLabelCols(targets.several().toArray(String[]::new))
        .setWeightCol(readAs(NetworkFlags.WEIGHT, Columns.WEIGHT))
        .setSiteCol(readAs(NetworkFlags.SITE, Columns.SITE));
  }

  /** The same arguments, with the columns in which the reader gives the weights and the sites. */
  Arguments asRead(Arguments arguments) {
    return arguments
        .with(NetworkFlags.WEIGHT, readAs(NetworkFlags.WEIGHT, Columns.WEIGHT))
        .with(NetworkFlags.SITE, readAs(NetworkFlags.SITE, Columns.SITE));
  }

  /**
   * Reads the rows for these targets, with options that a model to continue from may have changed.
   */
  LabelledRows read(
      SparkSession spark, FitCommand command, TargetColumns targets, ReadOptions options) {
    ReadOptions reading =
        NetworkJob.reading(
                command.arguments(), targets, targets.reading(kinds.applied(options), label))
            .weight(given(NetworkFlags.WEIGHT))
            .site(given(NetworkFlags.SITE))
            .extra(ExtraColumn.Role.TIME, given(NetworkFlags.HOLD_OUT_TIME))
            .extra(ExtraColumn.Role.GROUP, given(NetworkFlags.HOLD_OUT_GROUP));
    reading =
        command.resumesRunWithout(spark, NetworkOptions.LABEL_MEANS)
            ? reading.withoutGuesses()
            : reading;
    LabelledRows rows =
        LabelledRows.read(
            spark,
            command.input,
            command.validation,
            command.resumesRunWithout(spark, NetworkOptions.RECIPE)
                ? reading.asEarlierReleases()
                : reading);
    require(rows, command.input, NetworkFlags.WEIGHT, Columns.WEIGHT);
    require(rows, command.input, NetworkFlags.SITE, Columns.SITE);
    return rows;
  }

  private void require(LabelledRows rows, String input, Flag<String> flag, String column) {
    String name = given(flag);
    if (name != null && !Arrays.asList(rows.training().columns()).contains(column)) {
      throw UserException.of(
          "%s has no named columns, so it has no column '%s'. Give a table, or leave out --%s.",
          input, name, flag.option().key());
    }
  }

  /** The reader's name for the column that a flag names; empty if it names none. */
  private String readAs(Flag<String> flag, String column) {
    return given(flag) == null ? "" : column;
  }

  private @Nullable String given(Flag<String> flag) {
    return FlagValues.given(spec, flag).filter(name -> !name.isEmpty()).orElse(null);
  }
}
