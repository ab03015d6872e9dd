package org.auxin.job.graph;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.auxin.config.Arguments;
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
import org.auxin.job.FitContext;
import org.auxin.job.LabelColumn;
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

/** One run of a {@link GraphJob}, from DataFrames to a stored model. */
final class GraphFit {
  /** The user's communities get a partition each up to this many, and share partitions beyond. */
  private static final int MAX_OWN_PARTITIONS = 256;

  private final GraphJob job;
  private final Arguments arguments;
  private final FitContext context;
  private final Progress progress;
  private final ReadOptions reading;
  private final long began = System.nanoTime();

  /**
   * Whether this resumes a run from before {@code --conv}. That can only go on as it began: with
   * unscaled features, no weights, and the validation nodes and communities that the driver chose.
   */
  private final boolean earlier;

  GraphFit(GraphJob job, SparkSession spark) {
    this.job = job;
    arguments = job.arguments();
    progress = job.progress();
    context = new FitContext(spark, arguments, progress);
    reading = ReadOptions.of(arguments.options());
    earlier = context.resumesRunWithout(GraphFlags.CONV.option());
  }

  StoredModel run(Dataset<?> nodes, Edges edges) {
    // A bad runner or checkpoint folder is refused before any data is read.
    boolean counted = job.community().isEmpty() || arguments.get(CommonFlags.PARTITIONS) > 0;
    newFit(job.settings(0), counted ? context.partitions() : 1);
    Dataset<?> labelled = withNumericLabels(nodes);
    Optional<FeatureSource> features = features(labelled);
    Dataset<?> table =
        features.<Dataset<?>>map(source -> withFeatures(labelled, source)).orElse(labelled);
    Edges used = earlier ? new Edges(edges.table(), edges.src(), edges.dst(), "") : edges;
    try (Scratch scratch = new Scratch(SparkFit.cacheLevel(job.settings(0)))) {
      return Failures.unwrapped(
          () -> train(table, features.map(FeatureSource::form).orElse(null), used, scratch));
    }
  }

  /** A regression's labels are parsed if they are text, on the nodes that train or validate. */
  private Dataset<?> withNumericLabels(Dataset<?> nodes) {
    String name = job.label();
    if (!job.regresses() || !(nodes.schema().apply(name).dataType() instanceof StringType)) {
      return nodes;
    }
    Column text = FeatureColumn.named(name);
    Column read = text.notEqual(arguments.get(GraphFlags.UNLABELLED).strip());
    if (!job.split().in(nodes.schema()).isEmpty()) {
      UDF1<@Nullable String, Boolean> learns =
          word ->
              word != null
                  && NodeSplit.of(word)
                      .filter(split -> split == NodeSplit.TRAIN || split == NodeSplit.VALIDATION)
                      .isPresent();
      Column split = FeatureColumn.named(job.split().name()).cast(DataTypes.StringType);
      read = read.and(functions.udf(learns, DataTypes.BooleanType).apply(split));
    }
    return nodes.withColumn(
        name, functions.when(read, LabelColumn.quantities(nodes.schema(), name, reading)));
  }

  /** The nodes' column of vectors, or else their plain columns, if they have any. */
  private Optional<FeatureSource> features(Dataset<?> nodes) {
    if (job.takesVectors(nodes.schema())) {
      return Optional.of(FeatureSource.unlabelled(nodes, job.vectors().name(), "", progress));
    }
    List<String> plain = job.features().plainColumns(nodes.schema());
    if (plain.isEmpty() || job.vectors().name().isEmpty()) {
      return Optional.empty();
    }
    try {
      InputSpec spec =
          job.features().learn(nodes, job.label(), job.regresses(), reading, progress).spec();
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
    LabelColumn label = LabelColumn.of(table.schema(), job.label());
    boolean hasSplit = !job.split().in(table.schema()).isEmpty();
    Nodes nodes = new Nodes(table, columns(features, label, hasSplit), -1, scratch);
    NodeCensus census = nodes.census();
    double heldOut = hasSplit ? 0 : job.settings(0).get(GraphOptions.VALIDATION);
    GraphLabels labels =
        job.regresses()
            ? GraphLabels.ofNumbers(census, heldOut)
            : GraphLabels.ofClasses(
                census,
                heldOut,
                label,
                arguments.get(GraphFlags.CLASS_WEIGHT).equals("balanced"),
                progress);
    Settings settings = job.settings(earlier ? 0 : labels.training());
    GraphSolver solver = GraphSolver.CHOICE.find(arguments.get(GraphFlags.SOLVER)).create(settings);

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
            arguments.get(CommonFlags.SEED),
            fit.settings(),
            features == null ? InputSpec.NONE : features.spec(),
            result.metrics(),
            result.model().divergence());
  }

  private Nodes.Columns columns(
      @Nullable FeatureColumn features, LabelColumn label, boolean hasSplit) {
    return new Nodes.Columns(
        job.ids(),
        features,
        label.asText(),
        hasSplit
            ? FeatureColumn.named(job.split().name()).cast(DataTypes.StringType)
            : functions.lit(NodeSplit.TRAIN.word()),
        job.community(),
        new Unlabelled(arguments.get(GraphFlags.UNLABELLED)),
        job.regresses());
  }

  /** One a core, or more if communities would be too large; or one for each of the user's. */
  private int partitions(NodeCensus census) {
    if (arguments.get(CommonFlags.PARTITIONS) == 0 && !job.community().isEmpty()) {
      return Math.min(MAX_OWN_PARTITIONS, census.groups().size());
    }
    boolean fixed =
        arguments.get(CommonFlags.PARTITIONS) > 0
            || earlier
            || arguments.get(CommonFlags.RUNNER).equals(PeerTransport.NAME);
    return Math.max(context.partitions(), fixed ? 1 : GraphPredictions.leastPartitions(census));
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
            GraphPlan.hiddenLayers(arguments.get(GraphFlags.LAYERS)),
            labels.outputs()),
        earlier || solver.isAsPublished() ? GraphFlags.GCN : settings.get(GraphFlags.CONV.option()),
        arguments.get(CommonFlags.ROUNDS),
        settings.get(GraphOptions.PATIENCE),
        arguments.get(CommonFlags.SEED),
        job.regresses() ? labels.task().deviation() : 0);
  }

  private Parts<int[]> homes(LinkedGraph graph, NodeCensus census) {
    if (job.community().isEmpty()) {
      return graph.partition(arguments.get(CommonFlags.SEED), earlier);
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
        ? NodeTargets.holdOutOnDriver(
            all, shards.ranges(), task, heldOut, arguments.get(CommonFlags.SEED))
        : NodeTargets.holdOut(all, task, heldOut, arguments.get(CommonFlags.SEED));
  }

  private SparkFit newFit(Settings settings, int partitions) {
    // Later checkpoints of an earlier run must still show that it is one.
    Settings recorded = earlier ? settings.without(List.of(GraphFlags.CONV.option())) : settings;
    return context.newFit(recorded, partitions, context.runner(partitions, false));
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
