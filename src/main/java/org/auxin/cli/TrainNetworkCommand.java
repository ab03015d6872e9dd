package org.auxin.cli;

import java.io.IOException;
import java.util.Optional;
import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.ml.AuxinModel;
import org.auxin.ml.NetworkEstimator;
import org.auxin.ml.NetworkModel;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code auxin train network}. */
@Command(name = "network", description = "Train a neural network to classify or regress.")
final class TrainNetworkCommand extends TrainCommand {
  @Mixin NetworkFlags network;

  @Override
  NetworkEstimator<?, ?> estimator() {
    return network.estimator(this, network.method());
  }

  @Override
  AuxinModel<?> train(SparkSession spark) throws IOException {
    NetworkModel<?> trained = network.read(spark, this).fit(estimator());
    Optional<String> divergence = trained.divergence();
    if (divergence.isPresent()) {
      save(trained);
      throw UserException.of(
          "%s It is saved in %s, with the report %s.", divergence.get(), model, reportIn(model));
    }
    return trained;
  }
}
