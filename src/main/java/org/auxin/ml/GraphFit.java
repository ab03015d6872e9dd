package org.auxin.ml;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.auxin.config.Audience;
import org.auxin.config.CommonFlags;
import org.auxin.config.Settings;
import org.auxin.graph.Gcn;
import org.auxin.graph.GraphFlags;
import org.auxin.graph.GraphOptions;
import org.auxin.graph.GraphPlan;
import org.auxin.graph.GraphSolver;
import org.auxin.graph.GraphTrainer;
import org.auxin.graph.data.NodeEncoding;
import org.auxin.graph.data.NodeRanges;
import org.auxin.graph.data.NodeSplit;
import org.auxin.graph.data.Parts;
import org.auxin.graph.partition.GivenCommunities;
import org.auxin.graph.prepare.Assembly;
import org.auxin.graph.prepare.EncodingChoice;
import org.auxin.graph.prepare.LinkedGraph;
import org.auxin.graph.prepare.NodeShards;
import org.auxin.graph.prepare.NodeTargets;
import org.auxin.graph.prepare.StructureFeatures;
import org.auxin.graph.prepare.Unlabelled;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.input.columnar.FrameTable;
import org.auxin.input.source.ReadOptions;
import org.auxin.math.IntList;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Selected;
import org.auxin.spark.Failures;
import org.auxin.spark.graph.Edges;
import org.auxin.spark.graph.NodeCensus;
import org.auxin.spark.graph.Nodes;
import org.auxin.spark.graph.SparkParts;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.runner.PeerTransport;
import org.auxin.spark.runner.SparkFit;
import org.auxin.table.encode.InputSpec;
import org.auxin.table.infer.NoFeaturesException;
import org.jspecify.annotations.Nullable;

/** One run of a {@link GraphEstimator}, from DataFrames to a stored model. */
final class GraphFit {
  /** The user's communities get a partition each up to this many, and share partitions beyond. */
  private static final int MAX_OWN_PARTITIONS = 256;

  private final GraphEstimator<?, ?> params;
  private final SparkSession spark;
  private final Progress progress;
  private final ReadOptions reading;
  private final long began = System.nanoTime();

  /**
   * Whether this resumes a run from before {@code --conv}. That can only go on as it began: with
   * unscaled features, no weights, and the validation nodes and communities that the driver chose.
   */
  private final boolean earlier;

  GraphFit(GraphEstimator<?, ?> params, SparkSession spark) {
    this.params = params;
    this.spark = spark;
    progress = params.progress();
    reading = InputOptions.reading(params.getOptions());
    earlier = params.resumesRunWithout(spark, GraphFlags.CONV.option());
  }

  StoredModel run(Dataset<?> nodes, Edges edges) {
    // A bad runner or checkpoint folder is refused before any data is read.
    boolean counted = params.getCommunityCol().isEmpty() || params.getPartitions() > 0;
    newFit(params.settings(), counted ? params.partitionsOn(spark) : 1);
    Dataset<?> labelled = withNumericLabels(nodes);
    Optional<FeatureSource> features = features(labelled);
    Dataset<?> table =
        features.<Dataset<?>>map(source -> withFeatures(labelled, source)).orElse(labelled);
    Edges used = earlier ? new Edges(edges.table(), edges.src(), edges.dst(), "") : edges;
    try (Scratch scratch = new Scratch(SparkFit.cacheLevel(params.settings()))) {
      return Failures.unwrapped(
          () -> train(table, features.map(FeatureSource::form).orElse(null), used, scratch));
    }
  }

  /** A regression's labels are parsed if they are text, on the nodes that train or validate. */
  private Dataset<?> withNumericLabels(Dataset<?> nodes) {
    String name = params.getLabelCol();
    if (!(params instanceof GraphRegressor)
        || !(nodes.schema().apply(name).dataType() instanceof StringType)) {
      return nodes;
    }
    Column text = FeatureColumn.named(name);
    Column read = text.notEqual(params.getUnlabelled().strip());
    if (params.usesSplit(nodes.schema())) {
      UDF1<@Nullable String, Boolean> learns =
          word ->
              word != null
                  && NodeSplit.of(word)
                      .filter(split -> split == NodeSplit.TRAIN || split == NodeSplit.VALIDATION)
                      .isPresent();
      Column split = FeatureColumn.named(params.getSplitCol()).cast(DataTypes.StringType);
      read = read.and(functions.udf(learns, DataTypes.BooleanType).apply(split));
    }
    return nodes.withColumn(
        name, functions.when(read, LabelColumn.quantities(nodes.schema(), name, reading)));
  }

  /** The nodes' column of vectors, or else their plain columns, if they have any. */
  private Optional<FeatureSource> features(Dataset<?> nodes) {
    if (params.takesVectors(nodes.schema())) {
      return Optional.of(FeatureSource.ofVectors(nodes.schema(), params.getFeaturesCol()));
    }
    List<String> plain = params.plainColumns(nodes.schema());
    if (plain.isEmpty()) {
      return Optional.empty();
    }
    ReadOptions learning =
        reading
            .labels(ReadOptions.LabelUse.OPTIONAL)
            .label(params.getLabelCol())
            .numericLabel(params instanceof GraphRegressor);
    Stream<String> names = Stream.concat(plain.stream(), Stream.of(params.getLabelCol()));
    try {
      InputSpec spec =
          FrameTable.learn(
                  nodes.select(names.map(FeatureColumn::named).toArray(Column[]::new)), learning)
              .spec();
      spec.description().ifPresent(understood -> PlainColumns.tell(understood, progress));
      return Optional.of(FrameTable.features(nodes.schema(), spec, reading, Audience.ofCaller()));
    } catch (NoFeaturesException none) {
      progress.warn(
          "All of the nodes' columns are left out: "
              + String.join(", ", plain)
              + ". To keep one, use --set input.keep=NAME.");
      return Optional.empty();
    }
  }

  private Dataset<?> withFeatures(Dataset<?> nodes, FeatureSource source) {
    Dataset<?> table = source.addTo(nodes);
    return reading.dropsRows()
        ? table.filter(FeatureColumn.named(source.form().name()).isNotNull())
        : table;
  }

  private StoredModel train(
      Dataset<?> table, @Nullable FeatureColumn features, Edges edges, Scratch scratch) {
    LabelColumn label = LabelColumn.of(table.schema(), params.getLabelCol());
    boolean hasSplit = params.usesSplit(table.schema());
    Nodes nodes = new Nodes(table, columns(features, label, hasSplit), -1, scratch);
    NodeCensus census = nodes.census();
    double heldOut = hasSplit ? 0 : params.settings().get(GraphOptions.VALIDATION);
    GraphLabels labels = params.labels(census, heldOut, label);
    Settings settings = params.settings(earlier ? 0 : labels.training());
    GraphSolver solver = GraphSolver.CHOICE.find(params.getSolver()).create(settings);

    int count = partitions(census);
    NodeShards shards = nodes.shards(count);
    NodeEncoding encoding = encoding(shards, census, labels);
    GraphPlan plan = plan(encoding, labels, solver, settings);
    SparkFit fit =
        newFit(settings.with("rounds", plan.totalRounds(solver, labels.validating() > 0)), count);
    int hubDegree =
        earlier || solver.isAsPublished()
            ? LinkedGraph.NO_HUBS
            : LinkedGraph.hubDegree(shards.ranges());
    LinkedGraph graph = edges.link(shards, hubDegree, scratch, progress);
    Assembly assembly =
        new Assembly(
            graph,
            homes(graph, census),
            targets(shards, labels.task(), heldOut),
            plan.widths().length - 2);
    Map<String, Double> facts = describe(graph, labels, assembly.quality(), edges.weight());
    boolean keepsOwn = !plan.conv().equals(GraphFlags.GCN);
    SparkFit.Result<Selected<Gcn>> result =
        fit.run(
            unused ->
                SparkParts.toRdd(
                    assembly.communities(encoding, keepsOwn, labels.task().classWeights())),
            runner -> {
              scratch.uncache();
              facts.put("prepareSeconds", (System.nanoTime() - began) / 1e9);
              return new GraphTrainer(runner, solver, plan, labels.task().mean(), facts);
            });
    return new StoredGraph(
            result.model().model(),
            labels.labels(),
            encoding,
            !edges.weight().isEmpty(),
            labels.task().mean(),
            labels.task().deviation())
        .store(
            params.getSeed(),
            fit.settings(),
            features == null ? InputSpec.NONE : features.spec(),
            result.metrics(),
            result.model().divergence());
  }

  private Nodes.Columns columns(
      @Nullable FeatureColumn features, LabelColumn label, boolean hasSplit) {
    return new Nodes.Columns(
        params.getIdCol(),
        features,
        label.asText(),
        hasSplit
            ? FeatureColumn.named(params.getSplitCol()).cast(DataTypes.StringType)
            : functions.lit(NodeSplit.TRAIN.word()),
        params.getCommunityCol(),
        new Unlabelled(params.getUnlabelled()),
        params instanceof GraphRegressor);
  }

  /** One a core, or more if communities would be too large; or one for each of the user's. */
  private int partitions(NodeCensus census) {
    if (params.getPartitions() == 0 && !params.getCommunityCol().isEmpty()) {
      return Math.min(MAX_OWN_PARTITIONS, census.groups().size());
    }
    boolean fixed =
        params.getPartitions() > 0
            || earlier
            || FlagParams.value(params, CommonFlags.RUNNER).equals(PeerTransport.NAME);
    return Math.max(params.partitionsOn(spark), fixed ? 1 : GraphModel.leastPartitions(census));
  }

  private NodeEncoding encoding(NodeShards shards, NodeCensus census, GraphLabels labels) {
    int width = census.width();
    if (width == 0) {
      progress.note("The nodes have no features, so they get some from the graph's structure.");
    }
    if (width == 0 || earlier) {
      return NodeEncoding.identity(width);
    }
    NodeEncoding encoding =
        EncodingChoice.of(
            shards.sample(EncodingChoice.sampleShare(census.nodes(), census.entries())),
            width,
            labels.training());
    if (!encoding.isIdentity()) {
      progress.note(
          String.format(
              Locale.ROOT,
              "Scaled features: %,d of %,d, since constant and rare ones are left out. Inputs: %,d.",
              IntList.distinct(encoding.sources()).length,
              width,
              encoding.inputs()));
    }
    return encoding;
  }

  private GraphPlan plan(
      NodeEncoding encoding, GraphLabels labels, GraphSolver solver, Settings settings) {
    return new GraphPlan(
        GraphPlan.widths(
            encoding.isStructural() ? StructureFeatures.WIDTH : encoding.inputs(),
            GraphPlan.hiddenLayers(params.getLayers()),
            labels.outputs()),
        earlier || solver.isAsPublished() ? GraphFlags.GCN : settings.get(GraphFlags.CONV.option()),
        params.getRounds(),
        settings.get(GraphOptions.PATIENCE),
        params.getSeed(),
        params instanceof GraphRegressor ? labels.task().deviation() : 0);
  }

  private Parts<int[]> homes(LinkedGraph graph, NodeCensus census) {
    if (params.getCommunityCol().isEmpty()) {
      return graph.partition(params.getSeed(), earlier);
    }
    GivenCommunities given = GivenCommunities.pack(census.groups(), graph.shards().count());
    return graph.nodes().rows().map((shard, own) -> given.of(own.groups()));
  }

  private Parts<NodeTargets> targets(NodeShards shards, NodeTargets.Task task, double heldOut) {
    Parts<NodeTargets> all = shards.rows().map((shard, own) -> NodeTargets.of(own, task));
    if (heldOut == 0) {
      return all;
    }
    return earlier
        ? NodeTargets.holdOutOnDriver(all, shards.ranges(), task, heldOut, params.getSeed())
        : NodeTargets.holdOut(all, task, heldOut, params.getSeed());
  }

  private SparkFit newFit(Settings settings, int partitions) {
    // Later checkpoints of an earlier run must still show that it is one.
    Settings recorded = earlier ? settings.without(List.of(GraphFlags.CONV.option())) : settings;
    return params.newFit(spark, recorded, partitions, params.transportOn(spark, partitions));
  }

  private Map<String, Double> describe(
      LinkedGraph graph, GraphLabels labels, Assembly.Quality quality, String weight) {
    NodeRanges ranges = graph.nodes().ranges();
    progress.note(
        String.format(
            Locale.ROOT,
            "%,d nodes (%,d train, %,d validate) and %,d %sedges. Communities: %d, cutting %,d edges,"
                + " the largest %.2f times the mean.",
            ranges.nodes(),
            labels.training(),
            labels.validating(),
            graph.edges(),
            weight.isEmpty() ? "" : "weighted ",
            ranges.shards(),
            quality.cut(),
            quality.balance()));
    Map<String, Double> facts = new LinkedHashMap<>();
    facts.put("nodes", (double) ranges.nodes());
    facts.put("trainingNodes", (double) labels.training());
    facts.put("validationNodes", (double) labels.validating());
    facts.put("edges", (double) graph.edges());
    facts.put("unknownEdges", (double) graph.strays());
    facts.put("edgeCut", (double) quality.cut());
    facts.put("balance", quality.balance());
    facts.put("hubs", (double) graph.hubs().length);
    return facts;
  }
}
