package org.auxin.job.network;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.functions;
import org.apache.spark.storage.StorageLevel;
import org.auxin.config.CommonFlags;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.image.ImageSize;
import org.auxin.job.FitContext;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredGrams;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.network.Network;
import org.auxin.network.Recipe;
import org.auxin.network.Refusal;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.Vocabulary;
import org.auxin.network.merge.KeptGrams;
import org.auxin.network.plan.DataProfile;
import org.auxin.network.plan.NetworkPlan;
import org.auxin.network.plan.NetworkPlanner;
import org.auxin.network.sparse.FeatureCounts;
import org.auxin.network.train.FeatureGroups;
import org.auxin.network.train.NetworkFlags;
import org.auxin.network.train.NetworkTrainer;
import org.auxin.network.train.WarmStart;
import org.auxin.rounds.Collectives;
import org.auxin.rounds.RowBlock;
import org.auxin.rounds.Runner;
import org.auxin.rounds.Selected;
import org.auxin.rounds.Shard;
import org.auxin.spark.Failures;
import org.auxin.spark.rdd.Blocks;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rdd.Shared;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.spark.runner.SparkFit;
import org.auxin.spark.runner.StageTransport;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.encode.TableLayout;
import org.jspecify.annotations.Nullable;

/** One run of a {@link NetworkJob}, from DataFrames to a stored model. */
record NetworkFit(
    NetworkJob job,
    FitContext context,
    String featuresCol,
    @Nullable Sites sites,
    Optional<Continuation> start) {
  /** The report shows the importance of at most so many columns. */
  private static final int MAX_COLUMNS = 300;

  StoredModel run(Dataset<?> data, @Nullable Dataset<?> validation) {
    Settings given = TopologyFile.resolve(job.given(), data.sparkSession(), context.partitions());
    FeatureColumn features = FeatureColumn.of(data.schema(), featuresCol);
    int width = RowBlocks.width(data, features);
    InputSpec spec = start.map(from -> from.spec(features.spec(), width)).orElse(features.spec());
    Labels found = job.labels(data);
    Labels labels = start.map(from -> from.labels(found)).orElse(found);
    Sides raw = read(data, validation, width, labels);
    try (Scratch scratch = new Scratch(StorageLevel.DISK_ONLY())) {
      // Sparse rows are read twice, to be counted and then to be encoded, so the count caches them.
      Blocks<RowBlock> kept = Blocks.of(raw.training);
      DataProfile profile =
          new DataProfile(
              spec,
              width,
              outputs(labels),
              validation != null,
              rows -> RowBlocks.firstRows(data, features, width, rows),
              () -> spec.description().map(DataDescription::rows).orElseGet(data::count),
              () ->
                  Failures.unwrapped(
                      () -> count(kept.cache("sparse rows", scratch).values(), spec)),
              rows -> RowSample.draw(kept.values(), rows, spec.table().orElseThrow().denseWidth()));
      NetworkPlan first = plan(given, profile);
      Optional<Continuation.Planned> continued =
          start.map(from -> from.adjusted(first, profile, found, job));
      NetworkPlan plan = continued.map(Continuation.Planned::plan).orElse(first);
      Optional<Freezing> freezing = continued.flatMap(Continuation.Planned::freezing);
      Sides sides =
          plan.vocabulary()
              .map(known -> new Sides(kept.values(), raw.validation).encoded(known, scratch))
              .orElseGet(
                  () ->
                      freezing
                          .map(cut -> raw.map(pieces -> cut.rows(pieces, scratch)))
                          .orElse(raw));
      TrainingConfig config = plan.config();
      FeatureGroups columns =
          config.recipe() == Recipe.TABLE && freezing.isEmpty()
              ? columns(data, features, width)
              : FeatureGroups.NONE;
      SparkFit fit =
          context.newFit(
              continued
                  .map(Continuation.Planned::lineage)
                  .orElse(Settings.DEFAULTS)
                  .over(job.resolved(config)),
              plan.partitions(),
              context.runner(plan.partitions(), true));
      WarmStart warm = continued.map(Continuation.Planned::start).orElse(null);
      AtomicReference<KeptGrams> grams = new AtomicReference<>(KeptGrams.NONE);
      SparkFit.Result<Selected<TrainedNetwork>> result =
          fit.run(
              dealt -> Sharding.shards(plan, sides.training, sides.validation, dealt),
              runner ->
                  new NetworkTrainer(runner, config, plan.network(), columns)
                      .from(warm)
                      .onFinish(model -> grams.set(grams(runner, model, plan))));
      TrainedNetwork trained = result.model().model();
      TrainedNetwork model =
          plan.vocabulary()
              .map(
                  known ->
                      new TrainedNetwork(
                          trained.network(), trained.scaling().with(known), trained.weights()))
              .orElseGet(() -> freezing.map(cut -> cut.joined(trained)).orElse(trained));
      return StoredGrams.with(
          StoredNetwork.store(
              new Selected<>(model, result.model().divergence()),
              labels,
              fit.settings(),
              ImageSize.named(spec, model.network().blocks().input()),
              result.metrics()),
          Objects.requireNonNull(grams.get()));
    }
  }

  private NetworkPlan plan(Settings given, DataProfile profile) {
    // A checkpoint is compared only by the settings that it has.
    if (start.isPresent() && resumed(Continuation.FINGERPRINT).equals(Optional.of(""))) {
      throw new UserException(
          "The run to resume began afresh. Leave out --continue-from, or start again with --overwrite in place of --resume.");
    }
    NetworkPlan plan =
        NetworkPlanner.plan(new NetworkPlanner.Request(given, this::resumed), profile, cluster());
    Network network = plan.network();
    if (keepsGrams()
        && network
            .rule()
            .feedforwardWeights(network.blocks(), network.initialWeights(0))
            .isEmpty()) {
      throw Refusal.SETTLING_GRAMS.exception();
    }
    plan.explain(job.progress());
    if (sites != null) {
      job.progress().note(sites.describe());
    }
    return plan;
  }

  private boolean keepsGrams() {
    return job.arguments().get(NetworkFlags.KEEP_GRAMS);
  }

  private KeptGrams grams(Runner<Shard> runner, TrainedNetwork model, NetworkPlan plan) {
    return keepsGrams()
        ? KeptGrams.measure(
            runner, model, plan.vocabulary().map(words -> words.dense().inputs()).orElse(0))
        : KeptGrams.NONE;
  }

  private Optional<String> resumed(Option<?> option) {
    return context.resumed().flatMap(folder -> folder.setting(option.key(), ""));
  }

  private NetworkPlanner.Cluster cluster() {
    return new NetworkPlanner.Cluster(
        context.partitions(),
        job.arguments().get(CommonFlags.PARTITIONS) > 0,
        job.arguments().get(CommonFlags.RUNNER).equals(new StageTransport().name()),
        partitions -> context.runner(partitions, true).obstacle());
  }

  /**
   * A table's columns by the reader's names, or else by those that Spark ML keeps, or by number.
   */
  private static FeatureGroups columns(Dataset<?> data, FeatureColumn features, int width) {
    String[] names = new String[width];
    Arrays.setAll(names, i -> "feature " + i);
    if (features.form() == FeatureColumn.Form.VECTOR) {
      AttributeGroup group = AttributeGroup.fromStructField(data.schema().apply(features.name()));
      for (int i = 0; group.attributes().isDefined() && group.size() == width && i < width; i++) {
        names[i] = group.getAttr(i).name().isDefined() ? group.getAttr(i).name().get() : names[i];
      }
    }
    FeatureGroups columns =
        FeatureGroups.of(
            features.spec().table().map(TableLayout::featureSources).orElse(List.of(names)));
    return columns.names().size() <= MAX_COLUMNS ? columns : FeatureGroups.NONE;
  }

  private static FeatureCounts count(JavaRDD<RowBlock> pieces, InputSpec spec) {
    int denseWidth = spec.hasHashedColumns() ? spec.table().orElseThrow().denseWidth() : 0;
    JavaRDD<RowBlock> few = pieces.coalesce(pieces.context().defaultParallelism());
    return Blocks.of(few)
        .perPartition((partition, own) -> FeatureCounts.of(own, denseWidth))
        .reduce(FeatureCounts::plus, Collectives.FAN_IN, Collectives.FAN_IN)
        .orElseGet(() -> FeatureCounts.of(Collections.emptyIterator(), denseWidth));
  }

  private record Sides(JavaRDD<RowBlock> training, @Nullable JavaRDD<RowBlock> validation) {
    /** The rows are encoded once, so the vocabulary never travels with the rounds. */
    Sides encoded(Vocabulary vocabulary, Scratch scratch) {
      Shared<Vocabulary> shared = Shared.of(training.context(), vocabulary, scratch);
      return map(pieces -> pieces.map(piece -> shared.get().encode(piece)));
    }

    Sides map(UnaryOperator<JavaRDD<RowBlock>> change) {
      return new Sides(
          change.apply(training), validation == null ? null : change.apply(validation));
    }
  }

  private static int outputs(Labels labels) {
    return Math.max(1, labels.names().size());
  }

  private Sides read(Dataset<?> data, @Nullable Dataset<?> validation, int width, Labels labels) {
    JavaRDD<RowBlock> training = read(data, width, labels, sites);
    return new Sides(training, validation == null ? null : read(validation, width, labels, null))
        .map(weighting(training, outputs(labels)));
  }

  /** Validation rows need not have weights or sites. */
  private JavaRDD<RowBlock> read(
      Dataset<?> data, int width, Labels labels, @Nullable Sites places) {
    String weight = job.weight();
    boolean weighted = !weight.isEmpty() && Arrays.asList(data.columns()).contains(weight);
    return RowBlocks.readWeighted(
        data,
        FeatureColumn.of(data.schema(), featuresCol),
        width,
        job.target(data.schema(), labels),
        weighted ? job.weights(data.schema()) : functions.lit(1.0),
        places == null ? null : places.numbers());
  }

  private UnaryOperator<JavaRDD<RowBlock>> weighting(JavaRDD<RowBlock> training, int classes) {
    boolean balanced = job.arguments().get(NetworkFlags.CLASS_WEIGHT).equals("balanced");
    if (!balanced && job.weight().isEmpty()) {
      return UnaryOperator.identity();
    }
    RowWeights weights = RowWeights.of(training, balanced ? classes : 1);
    return pieces -> pieces.map(weights::apply);
  }
}
