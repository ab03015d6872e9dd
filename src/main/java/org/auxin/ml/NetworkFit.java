package org.auxin.ml;

import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.auxin.catalogue.Settings;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.Network;
import org.auxin.network.NetworkTrainer;
import org.auxin.network.Recipe;
import org.auxin.spark.FeatureColumn;
import org.auxin.spark.Fit;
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
    Recipe recipe = plan.recipe();
    Fit fit = params.newFit(spark, params.resolved(recipe), plan.transport());

    Labels labels = Fit.unwrapped(() -> params.labels(data));
    FeatureColumn features = FeatureColumn.of(data.schema(), params.getFeaturesCol());
    NetworkData rows =
        new NetworkData(data, validation, features, params.target(data.schema(), labels));
    Network network = Network.of(recipe, Fit.unwrapped(() -> rows.problem(recipe, labels)));
    Fit.Result<NetworkTrainer.Outcome> result =
        fit.run(
            scratch -> rows.shards(recipe, network, partitions, scratch),
            runner -> new NetworkTrainer(runner, recipe, network));
    if (!result.model().divergence().isEmpty() && !params.getVerbose()) {
      params.progress().note("Warning: " + result.model().divergence());
    }
    return StoredNetwork.store(
        result.model(), labels, fit.settings(), features.layout(), result.metrics());
  }
}
