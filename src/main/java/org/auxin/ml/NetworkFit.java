package org.auxin.ml;

import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Settings;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.Network;
import org.auxin.network.TrainingConfig;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.spark.FeatureColumn;
import org.auxin.spark.SparkFit;
import org.jspecify.annotations.Nullable;

/** One run of a {@link NetworkEstimator}, from DataFrames to a stored model. */
record NetworkFit(NetworkEstimator<?, ?> params) {
  StoredModel run(Dataset<?> data, @Nullable Dataset<?> validation) {
    SparkSession spark = data.sparkSession();
    int partitions = params.partitionsOn(spark);
    Settings given =
        TopologyFile.resolve(params.given(), spark, partitions).with("partitions", partitions);
    NetworkPlan plan =
        NetworkPlan.of(
            given, params.getRunner(), spark.sparkContext(), partitions, params.progress());
    TrainingConfig config = plan.config();
    SparkFit fit = params.newFit(spark, params.resolved(config), plan.transport());

    Labels labels = SparkFit.unwrapped(() -> params.labels(data));
    FeatureColumn features = FeatureColumn.of(data.schema(), params.getFeaturesCol());
    NetworkData rows =
        new NetworkData(data, validation, features, params.target(data.schema(), labels));
    Network network = Network.of(config, SparkFit.unwrapped(() -> rows.problem(config, labels)));
    SparkFit.Result<NetworkTrainer.Outcome> result =
        fit.run(
            scratch -> rows.shards(config, network, partitions, scratch),
            runner -> new NetworkTrainer(runner, config, network));
    if (!result.model().divergence().isEmpty() && !params.getVerbose()) {
      params.progress().note("Warning: " + result.model().divergence());
    }
    return StoredNetwork.store(
        result.model(), labels, fit.settings(), features.layout(), result.metrics());
  }
}
