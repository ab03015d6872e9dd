package org.auxin.job.network;

import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntFunction;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.image.ImageSize;
import org.auxin.job.FitContext;
import org.auxin.math.Rows;
import org.auxin.model.format.Head;
import org.auxin.model.format.StoredGrams;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.model.format.Targets;
import org.auxin.network.Network;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Recipe;
import org.auxin.network.Refusal;
import org.auxin.network.Task;
import org.auxin.network.TrainedNetwork;
import org.auxin.network.TrainingConfig;
import org.auxin.network.means.LabelMeans;
import org.auxin.network.merge.KeptGrams;
import org.auxin.network.plan.DataProfile;
import org.auxin.network.plan.MemoryCheck;
import org.auxin.network.plan.NetworkPlan;
import org.auxin.network.plan.NetworkPlanner;
import org.auxin.network.plan.TableDetector;
import org.auxin.network.restore.InputColumns;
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
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.rows.RowBlocks;
import org.auxin.spark.runner.SparkFit;
import org.auxin.spark.runner.StageTransport;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;

/** One run of a {@link NetworkJob}, from DataFrames to a stored model. */
record NetworkFit(
    NetworkJob job, FitContext context, @Nullable Sites sites, Optional<Continuation> start) {
  /** The report shows the importance of at most so many columns. */
  private static final int MAX_COLUMNS = 300;

  /**
   * The rows as the network gets them, and what it must remember of them.
   *
   * @param spec that of the rows before their label means
   * @param sample some training rows of a table, with their label means
   */
  private record Prepared(
      TrainingRows rows,
      InputSpec spec,
      Targets found,
      Targets targets,
      LabelMeans means,
      Optional<RowBlock> sample,
      DataProfile profile) {}

  StoredModel run(NetworkJob.Encoded rows) {
    Settings given =
        TopologyFile.resolve(job.given(), rows.training().sparkSession(), context.partitions());
    Targets found = job.targets().find(rows.training(), start.isPresent());
    Optional<HeldOutColumn> heldOut = HeldOutColumn.of(job.arguments());
    NetworkJob.Encoded sides =
        heldOut
            .map(column -> column.split(rows.training(), job.arguments().options(), job.progress()))
            .map(split -> new NetworkJob.Encoded(split.training(), split.held(), rows.vectors()))
            .orElse(rows);
    try (Scratch scratch = new Scratch(StorageLevel.DISK_ONLY())) {
      Settings all = heldOut.isPresent() ? given.with(NetworkOptions.HOLD_OUT.key(), 0) : given;
      Prepared prepared = Failures.unwrapped(() -> prepare(sides, found, all, scratch));
      StoredModel model =
          train(
              prepared,
              prepared.targets.in(all),
              FeatureColumn.of(rows.training().schema(), rows.vectors()),
              rows.training().schema(),
              scratch);
      return prepared.sample.map(sample -> ColumnEffects.addedTo(model, sample)).orElse(model);
    }
  }

  private Prepared prepare(
      NetworkJob.Encoded sides, Targets found, Settings given, Scratch scratch) {
    Dataset<?> data = sides.training();
    FeatureColumn features = FeatureColumn.of(data.schema(), sides.vectors());
    int width = RowBlocks.width(data, features);
    InputSpec spec = start.map(from -> from.spec(features.spec(), width)).orElse(features.spec());
    Targets targets = start.map(from -> from.targets(found)).orElse(found);
    Head head = Head.of(given, targets).checked();
    Optional<RowBlocks.SiteNumbers> folds =
        sites == null
            ? HeldOutColumn.of(job.arguments()).flatMap(column -> column.folds(data.schema()))
            : Optional.empty();
    TrainingRows raw =
        TrainingRows.read(
            job, sides, width, targets, sites == null ? folds.orElse(null) : sites.numbers());
    Map<Integer, Rows> firstRows = new HashMap<>();
    IntFunction<Rows> first =
        count ->
            firstRows.computeIfAbsent(
                count, rows -> RowBlocks.firstRows(data, features, width, rows));
    // A table is read more than once, and so are sparse rows, which are counted and then encoded.
    Blocks<RowBlock> kept = Blocks.of(raw.training());
    int outputs = head.task() == Task.RECONSTRUCT ? width : head.width();
    DataProfile plain =
        profile(
            spec,
            width,
            outputs,
            raw.with(kept.values()),
            first,
            () -> spec.description().map(DataDescription::rows).orElseGet(data::count),
            () -> kept.cache("rows", scratch));
    LabelMeans earlier = start.map(Continuation::means).orElse(LabelMeans.NONE);
    if (earlier.isEmpty() && !NetworkPlanner.takesLabelMeans(given, plain)) {
      return new Prepared(
          raw.with(kept.values()), spec, found, targets, earlier, Optional.empty(), plain);
    }
    JavaRDD<RowBlock> pieces = kept.cache("rows", scratch).values();
    TableSample sample =
        TableSample.draw(
            pieces, spec, targets, folds.isPresent(), job.arguments().get(CommonFlags.SEED));
    LabelMeanFit fit =
        start.filter(from -> from.replacesHead(found)).isPresent()
            ? LabelMeanFit.fixed(earlier, spec, pieces.context(), scratch)
            : sample
                .fit(choosesMeans(given) ? sample.groups() : earlier.groups(), pieces, scratch)
                .after(earlier);
    if (start.isEmpty() && !fit.means().isEmpty()) {
      job.progress().note(fit.describe());
    }
    TrainingRows wider = raw.with(pieces).with(fit, spec, scratch);
    Blocks<RowBlock> added = Blocks.of(wider.training());
    InputSpec widened = fit.means().widened(spec);
    TrainingRows rows = fit.means().isEmpty() ? wider : wider.with(added.values());
    RowBlock leading = fit.training().apply(sample.spaced(TableDetector.SAMPLE_ROWS));
    DataProfile profile =
        profile(
            widened,
            widened.width(),
            outputs,
            rows,
            fit.means().isEmpty() ? first : count -> leading.rows(),
            plain.rows(),
            () -> fit.means().isEmpty() ? kept : added.cache("rows with label means", scratch));
    return new Prepared(rows, spec, found, targets, fit.means(), Optional.of(leading), profile);
  }

  /**
   * Sites must not pool their labels, and models that are to be merged do best with the same
   * inputs.
   */
  private boolean choosesMeans(Settings given) {
    String asked = given.get(NetworkOptions.LABEL_MEANS);
    return start.isEmpty()
        && !resumed(NetworkOptions.LABEL_MEANS).equals(Optional.of(""))
        && (asked.equals("always") || (asked.equals(Flag.AUTO) && sites == null && !keepsGrams()));
  }

  /** The facts about some rows; {@code cached} keeps the training rows, and gives them. */
  private static DataProfile profile(
      InputSpec spec,
      int width,
      int outputs,
      TrainingRows rows,
      IntFunction<Rows> first,
      LongSupplier count,
      Supplier<Blocks<RowBlock>> cached) {
    return new DataProfile(
        spec,
        width,
        outputs,
        rows.validation() != null,
        first,
        count,
        () -> Failures.unwrapped(() -> count(cached.get().values(), spec)),
        some -> RowSample.draw(rows.training(), some, spec.table().orElseThrow().denseWidth()));
  }

  private StoredModel train(
      Prepared prepared,
      Settings given,
      FeatureColumn features,
      StructType schema,
      Scratch scratch) {
    int means = prepared.means.features();
    Settings counted =
        means == 0
            ? Settings.DEFAULTS
            : Settings.DEFAULTS.with(NetworkOptions.MEAN_FEATURES.key(), means);
    NetworkPlan first = plan(counted.over(given), prepared.profile);
    Optional<Continuation.Planned> continued =
        start.map(
            from ->
                from.adjusted(
                    first,
                    prepared.profile,
                    prepared.targets,
                    from.replacesHead(prepared.found),
                    job));
    NetworkPlan plan = continued.map(Continuation.Planned::plan).orElse(first);
    Optional<Freezing> freezing = continued.flatMap(Continuation.Planned::freezing);
    TrainingRows rows =
        plan.vocabulary()
            .map(known -> prepared.rows.encoded(known, scratch))
            .or(() -> freezing.map(cut -> prepared.rows.map(pieces -> cut.rows(pieces, scratch))))
            .orElse(prepared.rows);
    TrainingConfig config = plan.config();
    FeatureGroups columns =
        config.recipe() == Recipe.TABLE && freezing.isEmpty()
            ? columns(prepared, schema.apply(features.name()), features)
            : FeatureGroups.NONE;
    SparkFit fit =
        context.newFit(
            continued
                .map(Continuation.Planned::lineage)
                .orElse(Settings.DEFAULTS)
                .over(job.resolved(config))
                // The rows decide it, so a checkpoint of other rows is refused for those.
                .without(List.of(NetworkOptions.MEAN_FEATURES)),
            plan.partitions(),
            context.runner(plan.partitions(), true));
    WarmStart warm = continued.map(Continuation.Planned::start).orElse(null);
    AtomicReference<KeptGrams> grams = new AtomicReference<>(KeptGrams.NONE);
    SparkFit.Result<Selected<TrainedNetwork>> result =
        fit.run(
            dealt -> Sharding.shards(plan, rows.training(), rows.validation(), dealt),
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
            prepared.targets,
            prepared.means,
            counted.over(fit.settings()),
            ImageSize.named(prepared.spec, model.network().blocks().input()),
            result.metrics()),
        Objects.requireNonNull(grams.get()));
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
    MemoryCheck.require(
        plan, profile, context.forcesSpills(), context.heapOfEach(plan.partitions()));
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
  private static FeatureGroups columns(
      Prepared prepared, StructField field, FeatureColumn features) {
    List<String> known = prepared.spec.columns();
    String[] names = new String[known.isEmpty() ? prepared.profile.width() : 0];
    Arrays.setAll(names, i -> "feature " + i);
    if (features.form() == FeatureColumn.Form.VECTOR) {
      AttributeGroup group = AttributeGroup.fromStructField(field);
      for (int i = 0;
          group.attributes().isDefined() && group.size() == names.length && i < names.length;
          i++) {
        names[i] = group.getAttr(i).name().isDefined() ? group.getAttr(i).name().get() : names[i];
      }
    }
    FeatureGroups columns =
        known.isEmpty()
            ? FeatureGroups.of(List.of(names))
            : FeatureGroups.of(
                known, InputColumns.ofDenseFeatures(prepared.spec, prepared.means, known));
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
}
