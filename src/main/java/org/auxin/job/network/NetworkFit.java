package org.auxin.job.network;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.storage.StorageLevel;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.job.FitContext;
import org.auxin.layer.Shape;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.MethodAxis;
import org.auxin.network.Network;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.TrainingStrategy;
import org.auxin.network.Vocabulary;
import org.auxin.network.shared.Async;
import org.auxin.network.shared.Svrg;
import org.auxin.network.sparse.FeatureCounts;
import org.auxin.network.strategy.dimat.Tracking;
import org.auxin.network.train.ConfigResolver;
import org.auxin.network.train.FeatureGroups;
import org.auxin.network.train.NetworkFlags;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.network.train.SparseRecipe;
import org.auxin.network.train.TableRecipe;
import org.auxin.rounds.Progress;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Selected;
import org.auxin.spark.Failures;
import org.auxin.spark.rdd.JavaSerialized;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.spark.runner.SparkFit;
import org.auxin.spark.runner.StageTransport;
import org.auxin.table.encode.TableLayout;
import org.jspecify.annotations.Nullable;

/** One run of a {@link NetworkJob}, from DataFrames to a stored model. */
record NetworkFit(NetworkJob job, FitContext context, String featuresCol) {
  StoredModel run(Dataset<?> data, @Nullable Dataset<?> validation) {
    SparkSession spark = data.sparkSession();
    int available = context.partitions();
    Settings given =
        TopologyFile.resolve(new NetworkSettings(job).given(), spark, available)
            .with("partitions", available);
    FeatureColumn features = FeatureColumn.of(data.schema(), featuresCol);
    Shape input = inputShape(ConfigResolver.resolve(given), data, features);
    RecipeChoice recipe = new RecipeChoice(job, context, data, features);
    Settings settings = recipe.applied(given, input);
    if (SparseRecipe.isChosen(settings)) {
      return runSparse(data, validation, settings, recipe, input.size());
    }
    Setup setup =
        setUp(
            settings, recipe.partitions(ConfigResolver.resolve(settings), available, recipe::rows));
    Labels labels = job.labels(data);
    Network network = Network.of(setup.config, input, outputs(labels));
    Sides sides = read(data, validation, input.size(), labels);
    FeatureGroups columns =
        TableRecipe.isChosen(settings) ? recipe.columns(input.size()) : FeatureGroups.NONE;
    SparkFit.Result<Selected<TrainedNetwork>> result = setup.train(network, sides, columns);
    return StoredNetwork.store(
        result.model(), labels, setup.fit.settings(), features.spec(), result.metrics());
  }

  /** The rows are counted and encoded once, so the vocabulary never travels with the rounds. */
  private StoredModel runSparse(
      Dataset<?> data,
      @Nullable Dataset<?> validation,
      Settings given,
      RecipeChoice recipe,
      int width) {
    SparkSession spark = data.sparkSession();
    Labels labels = job.labels(data);
    Sides raw = read(data, validation, width, labels);
    try (Scratch scratch = new Scratch(StorageLevel.DISK_ONLY())) {
      JavaRDD<RowBlock> training =
          scratch.cache(raw.training.map(JavaSerialized::new)).map(piece -> piece.value);
      Optional<TableLayout> table = recipe.hashedTable();
      FeatureCounts counts =
          Failures.unwrapped(() -> count(training, table.map(TableLayout::denseWidth).orElse(0)));
      Settings settings = SparseRecipe.sized(given, counts, outputs(labels), validation != null);
      Setup setup =
          setUp(
              settings,
              recipe.partitions(
                  ConfigResolver.resolve(settings), context.partitions(), counts::rows));
      Vocabulary vocabulary =
          SparseRecipe.vocabulary(
              setup.config, counts, width, table, outputs(labels), job.progress());
      Broadcast<JavaSerialized<Vocabulary>> shared =
          scratch.broadcast(
              JavaSparkContext.fromSparkContext(spark.sparkContext()),
              new JavaSerialized<>(vocabulary));
      Sides encoded =
          new Sides(training, raw.validation)
              .map(pieces -> pieces.map(piece -> shared.value().value.encode(piece)));
      Network network = Network.of(setup.config, Shape.flat(vocabulary.inputs()), outputs(labels));
      SparkFit.Result<Selected<TrainedNetwork>> result =
          setup.train(network, encoded, FeatureGroups.NONE);
      TrainedNetwork model = result.model().model();
      return StoredNetwork.store(
          new Selected<>(
              new TrainedNetwork(network, model.scaling().with(vocabulary), model.weights()),
              result.model().divergence()),
          labels,
          setup.fit.settings(),
          recipe.features().spec(),
          result.metrics());
    }
  }

  private static FeatureCounts count(JavaRDD<RowBlock> pieces, int denseWidth) {
    JavaRDD<RowBlock> few = pieces.coalesce(pieces.context().defaultParallelism());
    return few.getNumPartitions() == 0
        ? FeatureCounts.of(Collections.emptyIterator(), denseWidth)
        : few.mapPartitions(
                blocks ->
                    List.of(new JavaSerialized<>(FeatureCounts.of(blocks, denseWidth))).iterator())
            .treeReduce((first, second) -> new JavaSerialized<>(first.value.plus(second.value)), 3)
            .value;
  }

  /** A run that is ready for its data. */
  private record Setup(TrainingConfig config, SparkFit fit, int partitions) {
    SparkFit.Result<Selected<TrainedNetwork>> train(
        Network network, Sides sides, FeatureGroups columns) {
      return fit.run(
          scratch ->
              Sharding.shards(
                  config, network, sides.training, sides.validation, partitions, scratch),
          runner -> new NetworkTrainer(runner, config, network, columns));
    }
  }

  private record Sides(JavaRDD<RowBlock> training, @Nullable JavaRDD<RowBlock> validation) {
    Sides map(UnaryOperator<JavaRDD<RowBlock>> change) {
      return new Sides(
          change.apply(training), validation == null ? null : change.apply(validation));
    }
  }

  /** Chooses the runner, and the strategy that suits it. */
  private Setup setUp(Settings settings, int partitions) {
    TrainingConfig asked =
        ConfigResolver.resolve(withEarlierTracking(settings).with("partitions", partitions));
    FitContext.RunnerChoice runner = context.runner(partitions, true);
    Optional<String> obstacle = runner.obstacle();
    TrainingConfig config = obstacle.isPresent() ? ConfigResolver.forStages(asked) : asked;
    if (runner.transport() instanceof StageTransport) {
      if (Async.isLive(config) && partitions > 1) {
        throw UserException.of(
            "--strategy async needs peers, but %s. Change that, or leave out --strategy.",
            obstacle.orElse("--runner is stages"));
      }
      explainStages(asked, config, obstacle);
    }
    return new Setup(
        config,
        context.newFit(new NetworkSettings(job).resolved(config), partitions, runner),
        partitions);
  }

  /** A run that began before DIMAT's agents could track gradients goes on without. */
  private Settings withEarlierTracking(Settings settings) {
    String key = Tracking.MODE.key();
    return context
        .resumed()
        .flatMap(folder -> folder.setting(key, Tracking.NEVER))
        .filter(mode -> mode.equals(Tracking.NEVER) && !settings.has(Tracking.MODE))
        .map(mode -> settings.with(key, mode))
        .orElse(settings);
  }

  private static int outputs(Labels labels) {
    return Math.max(1, labels.names().size());
  }

  private Sides read(Dataset<?> data, @Nullable Dataset<?> validation, int width, Labels labels) {
    JavaRDD<RowBlock> training = read(data, width, labels);
    return new Sides(training, validation == null ? null : read(validation, width, labels))
        .map(weighting(training, outputs(labels)));
  }

  /** Validation rows need not have weights. */
  private JavaRDD<RowBlock> read(Dataset<?> data, int width, Labels labels) {
    String weight = job.weight();
    boolean weighted = !weight.isEmpty() && Arrays.asList(data.columns()).contains(weight);
    return RowBlocks.readWeighted(
        data,
        FeatureColumn.of(data.schema(), featuresCol),
        width,
        job.target(data.schema(), labels),
        weighted ? job.weights(data.schema()) : functions.lit(1.0));
  }

  private UnaryOperator<JavaRDD<RowBlock>> weighting(JavaRDD<RowBlock> training, int classes) {
    boolean balanced = job.arguments().get(NetworkFlags.CLASS_WEIGHT).equals("balanced");
    if (!balanced && job.weight().isEmpty()) {
      return UnaryOperator.identity();
    }
    RowWeights weights = RowWeights.of(training, balanced ? classes : 1);
    return pieces -> pieces.map(weights::apply);
  }

  private static Shape inputShape(TrainingConfig config, Dataset<?> data, FeatureColumn features) {
    Optional<Shape> image =
        features.spec().image().map(shape -> new Shape(shape[0], shape[1], shape[2]));
    return config.inputShape(RowBlocks.width(data, features), image);
  }

  /** Says why the run is on stages, and warns if that changes or slows its strategy. */
  private void explainStages(
      TrainingConfig asked, TrainingConfig config, Optional<String> obstacle) {
    Progress progress = job.progress();
    String strategy = "--strategy " + config.name(MethodAxis.STRATEGY);
    obstacle
        .map(reason -> "Using --runner stages with " + strategy + ", because " + reason + ".")
        .ifPresent(config.strategy().equals(asked.strategy()) ? progress::note : progress::warn);
    // A rule with its own distributed loop has large batches, and no other strategy to turn to.
    if (config.strategy().talksEveryBatch() && !(config.rule() instanceof TrainingStrategy)) {
      progress.warn(
          strategy
              + " talks at every batch, which is very slow on stages. "
              + (config.optimizer() instanceof Svrg
                  ? "A larger svrg.steps"
                  : "--strategy local-sgd")
              + " suits them.");
    }
  }
}
