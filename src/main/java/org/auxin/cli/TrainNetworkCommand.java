package org.auxin.cli;

import java.io.IOException;
import org.apache.spark.sql.SparkSession;
import org.auxin.ml.AuxinModel;
import org.auxin.ml.NetworkEstimator;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code auxin train network}. */
@Command(
    name = "network",
    description = "Train a model of a table, text or images, to classify or regress.",
    footer = "%nExample: auxin train network --input table.csv --label churn --model churn")
class TrainNetworkCommand extends TrainCommand {
  @Mixin NetworkArguments network;

  @Override
  NetworkEstimator<?, ?> estimator() {
    return network.estimator(this);
  }

  @Override
  AuxinModel<?> train(SparkSession spark) throws IOException {
    return network.read(spark, this).fit(estimator());
  }
}
