package org.auxin.cli;

import java.util.Arrays;
import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.NetworkClassifier;
import org.auxin.ml.NetworkEstimator;
import org.auxin.ml.NetworkRegressor;
import org.auxin.network.NetworkOptions;
import org.auxin.network.train.NetworkFlags;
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

  @Mixin TaskOption task;

  @Override
  public List<Flag<?>> flags() {
    return NetworkFlags.ALL;
  }

  /** An estimator of this network, with the command's common flags too. */
  NetworkEstimator<?, ?> estimator(FitCommand command) {
    NetworkEstimator<?, ?> estimator =
        task.regresses()
            ? command.<NetworkRegressor>configured(new NetworkRegressor())
            : command.<NetworkClassifier>configured(new NetworkClassifier());
    return FlagValues.apply(spec, flags(), estimator).setWeightCol(weightColumn());
  }

  /** The column in which the reader gives the weights; empty if there are none. */
  String weightColumn() {
    return weight() == null ? "" : Columns.WEIGHT;
  }

  LabelledRows read(SparkSession spark, FitCommand command) {
    ReadOptions reading =
        command
            .data
            .reading()
            .labels(ReadOptions.LabelUse.REQUIRED)
            .label(label)
            .weight(weight())
            .numericLabel(task.regresses());
    LabelledRows rows =
        LabelledRows.read(
            spark,
            command.input,
            command.validation,
            command.resumesRunWithout(spark, NetworkOptions.RECIPE)
                ? reading.asEarlierReleases()
                : reading);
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
}
