package org.auxin.ml;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.graph.Gcn;
import org.auxin.graph.GraphOptions;
import org.auxin.graph.GraphSolver;
import org.auxin.graph.GraphTrainer;
import org.auxin.graph.data.NodeSplit;
import org.auxin.graph.partition.GivenCommunities;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Progress;
import org.auxin.rounds.Selected;
import org.auxin.spark.FeatureColumn;
import org.auxin.spark.Scratch;
import org.auxin.spark.SparkFit;
import org.auxin.spark.graph.Nodes;
import org.auxin.spark.graph.SparkGraph;

/** One run of a {@link GraphClassifier}, from DataFrames to a stored model. */
final class GraphFit {
  /** The user's communities get a partition each up to this many, and share partitions beyond. */
  private static final int MAX_OWN_PARTITIONS = 256;

  private final GraphClassifier params;
  private final Settings settings;
  private final Progress progress;

  GraphFit(GraphClassifier params) {
    this.params = params;
    settings = params.settings();
    progress = params.progress();
  }

  StoredModel run(Dataset<?> nodes, Dataset<?> edges) {

    try (Scratch scratch = new Scratch(SparkFit.cacheLevel(settings))) {
      return train(nodes, edges, scratch);
    }
  }

  /** Warns of edges to unknown nodes, and refuses a graph that has no others. */
  static void checkEdges(SparkGraph graph, Progress progress) {
    if (graph.strayEdges() > 0 && graph.edges() == 0) {
      throw UserException.of(
          "None of the %,d edges joins two known nodes. Check that edges and nodes use the same ids.",
          graph.strayEdges());
    }
    if (graph.strayEdges() > 0) {
      progress.warn(format(" left out %,d edges that lead to unknown nodes.", graph.strayEdges()));
    }
  }

  private StoredModel train(Dataset<?> table, Dataset<?> edges, Scratch scratch) {
    long began = System.nanoTime();
    SparkSession spark = table.sparkSession();
    boolean ownCommunities = !params.getCommunityCol().isEmpty();
    // A bad runner or checkpoint folder is refused before any data is read, where that can be
    // known.
    SparkFit fit =
        ownCommunities && params.getPartitions() == 0
            ? null
            : newFit(spark, params.partitionsOn(spark));

    FeatureColumn features = FeatureColumn.of(table.schema(), params.getFeaturesCol());
    LabelColumn label = LabelColumn.of(table.schema(), params.getLabelCol());
    boolean hasSplit = params.usesSplit(table.schema());
    Column split =
        hasSplit
            ? FeatureColumn.named(params.getSplitCol()).cast(DataTypes.StringType)
            : functions.lit(NodeSplit.TRAIN.word());
    Nodes nodes =
        new Nodes(
            table,
            new Nodes.Columns(
                params.getIdCol(), features, label.asText(), split, params.getCommunityCol()),
            -1,
            scratch);
    Labels labels = labels(nodes.trainingLabels(), label);
    Nodes.Targets targets =
        nodes.targets(
            labels.names(), hasSplit ? 0 : settings.get(GraphOptions.VALIDATION), params.getSeed());
    int[] hidden = GraphTrainer.hiddenLayers(params.getLayers());
    int[] widths = GraphTrainer.widths(nodes.width(), hidden, labels.names().size());

    long[] groups = ownCommunities ? nodes.groups() : new long[0];
    int count =
        fit == null
            ? (int) Arrays.stream(groups).distinct().limit(MAX_OWN_PARTITIONS).count()
            : params.partitionsOn(spark);
    fit = fit == null ? newFit(spark, count) : fit;
    SparkGraph graph =
        new SparkGraph(nodes, edges, params.getSrcCol(), params.getDstCol(), count, scratch);
    checkEdges(graph, progress);
    int[] communities =
        ownCommunities
            ? GivenCommunities.pack(groups, count)
            : graph.partition(params.getSeed(), SparkFit.cacheLevel(settings), progress);
    Map<String, Double> facts = describe(graph, targets, communities, count);

    GraphSolver solver = GraphSolver.CHOICE.find(params.getSolver()).create(settings);
    SparkFit.Result<Selected<Gcn>> result =
        fit.run(
            unused -> graph.forTraining(communities, targets, hidden.length),
            runner -> {
              scratch.uncache();
              facts.put("prepareSeconds", (System.nanoTime() - began) / 1e9);
              return new GraphTrainer(
                  runner,
                  solver,
                  widths,
                  params.getRounds(),
                  settings.get(GraphOptions.PATIENCE),
                  params.getSeed(),
                  facts);
            });
    return new StoredGraph(result.model().model(), labels)
        .store(
            params.getSeed(),
            fit.settings(),
            features.layout(),
            result.metrics(),
            result.model().divergence());
  }

  private SparkFit newFit(SparkSession spark, int partitions) {
    return params.newFit(spark, settings, partitions, params.transportOn(spark, partitions));
  }

  private static Labels labels(Set<String> found, LabelColumn column) {
    if (found.size() < 2) {
      throw UserException.of(
          "A classifier needs two classes or more, but the training nodes have %s. Check the"
              + " labels, and that the split marks nodes as train by their ids.",
          found.isEmpty() ? "no labels" : "only '" + found.iterator().next() + "'");
    }
    if (found.size() > GraphTrainer.WIDEST_LAYER
        || (found.size() > LabelColumn.MAX_FRACTIONAL_CLASSES
            && LabelColumn.areMeasurements(found))) {
      throw UserException.of(
          "Column %s has %,d different values, which are hardly classes. A graph network"
              + " classifies, into at most %,d classes: name another label.",
          column.name(), found.size(), GraphTrainer.WIDEST_LAYER);
    }
    return Labels.sorted(found, column.type());
  }

  private Map<String, Double> describe(
      SparkGraph graph, Nodes.Targets targets, int[] communities, int count) {
    int[] sizes = new int[count];
    Arrays.stream(communities).forEach(community -> sizes[community]++);
    double balance = (double) Arrays.stream(sizes).max().orElseThrow() * count / communities.length;
    long cut = count == 1 ? 0 : graph.cut(communities);
    if (targets.strangers() > 0) {
      progress.warn(
          format(
              "left out %,d validation nodes whose label no training node has.",
              targets.strangers()));
    }
    progress.note(
        format(
            "%,d nodes (%,d train, %,d validate) and %,d edges. Communities: %d, cutting %,d edges,"
                + " the largest %.2f times the mean.",
            communities.length,
            targets.trains().cardinality(),
            targets.validating(),
            graph.edges(),
            count,
            cut,
            balance));
    Map<String, Double> facts = new LinkedHashMap<>();
    facts.put("nodes", (double) communities.length);
    facts.put("trainingNodes", (double) targets.trains().cardinality());
    facts.put("validationNodes", (double) targets.validating());
    facts.put("edges", (double) graph.edges());
    facts.put("unknownEdges", (double) graph.strayEdges());
    facts.put("edgeCut", (double) cut);
    facts.put("balance", balance);
    return facts;
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a run-time dependency.
  private static String format(String text, Object... values) {
    return String.format(Locale.ROOT, text, values);
  }
}
