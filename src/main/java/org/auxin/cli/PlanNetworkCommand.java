package org.auxin.cli;

import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.ml.Plan;
import picocli.CommandLine.Command;

/** {@code auxin plan network}: a {@code train network} command line, timed and not carried out. */
@Command(
    name = "network",
    description = "Predict the time of an epoch of 'train network' under sync or local-sgd.",
    footer = "%nExample: auxin plan network --input table.csv --label churn --strategy local-sgd",
    modelTransformer = PlanCommand.WritesNothing.class)
final class PlanNetworkCommand extends TrainNetworkCommand {

  @Override
  public List<Flag<?>> flags() {
    return CommonFlags.join(super.flags(), List.of(CommonFlags.TRIAL_ROWS));
  }

  @Override
  void run(SparkSession spark) {
    Plan plan =
        withRows(
            spark,
            (rows, estimator) -> estimator.plan(rows.training(), value(CommonFlags.TRIAL_ROWS)));
    out().print(plan);
  }
}
