package org.auxin.ml;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.input.Layout;
import org.auxin.layer.Shape;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.train.ConfigResolver;
import org.auxin.network.train.FeatureGroups;
import org.auxin.network.train.NetworkFlags;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.network.train.TableRecipe;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Selected;
import org.auxin.spark.FeatureColumn;
import org.auxin.spark.PeerRequirements;
import org.auxin.spark.PeerTransport;
import org.auxin.spark.RowBlocks;
import org.auxin.spark.SparkFit;
import org.auxin.spark.StageTransport;
import org.auxin.spark.Transport;
import org.jspecify.annotations.Nullable;

/** One run of a {@link NetworkEstimator}, from DataFrames to a stored model. */
record NetworkFit(NetworkEstimator<?, ?> params) {
  StoredModel run(Dataset<?> data, @Nullable Dataset<?> validation) {
    SparkSession spark = data.sparkSession();
    int available = params.partitionsOn(spark);
    Settings given =
        TopologyFile.resolve(new NetworkSettings(params).given(), spark, available)
            .with("partitions", available);
    FeatureColumn features = FeatureColumn.of(data.schema(), params.getFeaturesCol());
    Shape input = inputShape(ConfigResolver.resolve(given), data, features);
    RecipeChoice recipe = new RecipeChoice(params, data, features);
    Settings settings = recipe.applied(given, input);
    int partitions = recipe.partitions(ConfigResolver.resolve(settings), available);
    TrainingConfig asked = ConfigResolver.resolve(settings.with("partitions", partitions));
    boolean auto = FlagParams.value(params, CommonFlags.RUNNER).equals(Flag.AUTO);
    // A lone partition has no peers to reach, so nothing can stand in its way.
    Optional<String> obstacle =
        auto && partitions > 1
            ? PeerRequirements.obstacle(spark.sparkContext(), partitions)
            : Optional.empty();
    Transport transport =
        auto && obstacle.isEmpty() ? new PeerTransport() : params.transportOn(spark, partitions);
    TrainingConfig config = obstacle.isPresent() ? ConfigResolver.forStages(asked) : asked;
    if (transport instanceof StageTransport) {
      explainStages(asked, config, obstacle);
    }
    SparkFit fit =
        params.newFit(spark, new NetworkSettings(params).resolved(config), partitions, transport);

    Labels labels = params.labels(data);
    Network network = Network.of(config, input, Math.max(1, labels.names().size()));
    Column target = params.target(data.schema(), labels);
    JavaRDD<RowBlock> training = read(data, network, target);
    UnaryOperator<JavaRDD<RowBlock>> weighted = weighting(training, network.outputs());
    FeatureGroups columns =
        TableRecipe.isChosen(settings) ? recipe.columns(input.size()) : FeatureGroups.NONE;
    SparkFit.Result<Selected<TrainedNetwork>> result =
        fit.run(
            scratch ->
                Sharding.shards(
                    config,
                    network,
                    weighted.apply(training),
                    validation == null ? null : weighted.apply(read(validation, network, target)),
                    partitions,
                    scratch),
            runner -> new NetworkTrainer(runner, config, network, columns));
    return StoredNetwork.store(
        result.model(), labels, fit.settings(), features.layout(), result.metrics());
  }

  /** Validation rows need not have weights. */
  private JavaRDD<RowBlock> read(Dataset<?> data, Network network, Column target) {
    String weight = params.getWeightCol();
    boolean weighted = !weight.isEmpty() && Arrays.asList(data.columns()).contains(weight);
    return RowBlocks.readWeighted(
        data,
        FeatureColumn.of(data.schema(), params.getFeaturesCol()),
        network.inputs(),
        target,
        weighted ? FeatureColumn.named(weight) : functions.lit(1.0));
  }

  private UnaryOperator<JavaRDD<RowBlock>> weighting(JavaRDD<RowBlock> training, int classes) {
    boolean balanced = FlagParams.value(params, NetworkFlags.CLASS_WEIGHT).equals("balanced");
    if (!balanced && params.getWeightCol().isEmpty()) {
      return UnaryOperator.identity();
    }
    RowWeights weights = RowWeights.of(training, balanced ? classes : 1);
    return pieces -> pieces.map(weights::apply);
  }

  private static Shape inputShape(TrainingConfig config, Dataset<?> data, FeatureColumn features) {
    Optional<Shape> image =
        Layout.of(data.schema().apply(features.name()))
            .flatMap(Layout::image)
            .map(shape -> new Shape(shape[0], shape[1], shape[2]));
    return config.inputShape(RowBlocks.width(data, features), image);
  }

  /** Says why the run is on stages, and warns if that changes or slows its strategy. */
  private void explainStages(
      TrainingConfig asked, TrainingConfig config, Optional<String> obstacle) {
    Progress progress = params.progress();
    String strategy = "--strategy " + config.name(MethodAxis.STRATEGY);
    obstacle
        .map(reason -> "Using --runner stages with " + strategy + ", because " + reason + ".")
        .ifPresent(config.strategy().equals(asked.strategy()) ? progress::note : progress::warn);
    // A rule with its own distributed loop has large batches, and no other strategy to turn to.
    if (config.strategy().talksEveryBatch() && !(config.rule() instanceof TrainingStrategy)) {
      progress.warn(
          strategy
              + " talks at every batch, which is very slow on stages. --strategy local-sgd suits them.");
    }
  }
}
