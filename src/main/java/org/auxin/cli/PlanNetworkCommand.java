package org.auxin.cli;

import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.ml.Plan;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin plan network}: a {@code train network} command line, timed and not carried out. */
@Command(
    name = "network",
    description = "Predict the time of an epoch of 'train network' under sync or local-sgd.",
    footer = "%nExample: auxin plan network --input table.csv --label churn --strategy local-sgd",
    modelTransformer = PlanCommand.WritesNothing.class)
final class PlanNetworkCommand extends TrainNetworkCommand {
  @Option(
      names = "--total-rows",
      paramLabel = "N",
      description = "Predict for so many rows like those of the input. Default: the input's.")
  long totalRows;

  @Override
  void check() {
    super.check();
    if (totalRows < 0) {
      throw new UserException(
          "--total-rows cannot be negative. Give the number of rows to predict for.");
    }
  }

  @Override
  public List<Flag<?>> flags() {
    return CommonFlags.join(super.flags(), List.of(CommonFlags.TRIAL_ROWS));
  }

  @Override
  void run(SparkSession spark) {
    Plan plan =
        withRows(
            spark,
            (rows, estimator) ->
                estimator.plan(rows.training(), value(CommonFlags.TRIAL_ROWS), totalRows));
    out().print(plan);
  }
}
