package org.auxin.cli;

import java.io.IOException;
import java.util.List;
import java.util.function.BiFunction;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.job.network.Continuation;
import org.auxin.job.network.PredictionFlags;
import org.auxin.job.network.TargetColumns;
import org.auxin.ml.AuxinModel;
import org.auxin.ml.NetworkEstimator;
import org.auxin.network.train.NetworkFlags;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code auxin train network}. */
@Command(
    name = "network",
    description = "Train a model of a table, text or images, to classify, regress or reconstruct.",
    footer = "%nExample: auxin train network --input table.csv --label churn --model churn")
class TrainNetworkCommand extends TrainCommand {
  @Mixin NetworkArguments network;

  @Override
  public List<Flag<?>> flags() {
    return CommonFlags.join(
        CommonFlags.join(List.of(PredictionFlags.THRESHOLD), NetworkFlags.LINEAGE), super.flags());
  }

  @Override
  NetworkEstimator<?, ?> estimator() {
    return network.estimator(this, network.targets());
  }

  @Override
  AuxinModel<?> train(SparkSession spark) throws IOException {
    return withRows(spark, LabelledRows::fit);
  }

  /**
   * Reads the rows for the estimator. A model to continue from sets the task, and how they are
   * read.
   */
  final <T> T withRows(
      SparkSession spark, BiFunction<LabelledRows, NetworkEstimator<?, ?>, T> work) {
    Continuation start =
        Continuation.of(spark, value(NetworkFlags.CONTINUE_FROM), data.methodOptions())
            .orElse(null);
    TargetColumns targets = network.targets();
    if (start != null) {
      boolean named = network.label != null || !targets.several().isEmpty();
      targets =
          new TargetColumns(
              spec.commandLine().getParseResult().hasMatchedOption("--task")
                  ? targets.task()
                  : start.task(),
              targets.label(),
              named ? targets.several() : start.labelColumns());
      start.requireTask(targets.task());
    }
    return work.apply(
        network.read(
            spark, this, targets, start == null ? data.reading() : start.reading(data.reading())),
        network.estimator(this, targets));
  }
}
