package org.auxin.job.graph;

import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Arguments;
import org.auxin.config.LearningRate;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.graph.GraphFlags;
import org.auxin.graph.GraphOptions;
import org.auxin.graph.GraphPlan;
import org.auxin.graph.GraphSolver;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.ColumnName;
import org.auxin.job.FeatureRequest;
import org.auxin.job.FitContext;
import org.auxin.job.LabelColumn;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Progress;
import org.auxin.spark.graph.Edges;
import org.auxin.spark.graph.Keys;
import org.auxin.spark.rows.FeatureColumn;

/**
 * Trains a graph network on a DataFrame of nodes.
 *
 * @param vectors the nodes' column of vectors; with an empty name they learn from the graph's
 *     structure alone
 * @param community the column of the user's own communities; empty to have them found
 */
public record GraphJob(
    Arguments arguments,
    boolean regresses,
    String ids,
    ColumnName vectors,
    String label,
    ColumnName split,
    String community,
    Progress progress) {
  /** Refuses nodes that have the wrong columns. */
  public void check(StructType nodes) {
    Keys.text(nodes, ids);
    ReadOptions.of(arguments.options());
    if (takesVectors(nodes)) {
      FeatureColumn.of(nodes, vectors.name());
      features().refuseReadingOptions(arguments.options(), "Leave them out.");
    }
    LabelColumn.of(nodes, label);
  }

  public StoredModel fit(Dataset<?> nodes, Edges edges) {
    return new GraphFit(this, nodes.sparkSession()).run(nodes, edges);
  }

  /** The same job with other arguments, and in silence. */
  public GraphJob trial(Arguments other) {
    return new GraphJob(other, regresses, ids, vectors, label, split, community, Progress.SILENT);
  }

  /** All that defines the model, checked, with the defaults for so many training nodes. */
  public Settings settings(long trainingNodes) {
    String layers = arguments.get(GraphFlags.LAYERS);
    GraphPlan.hiddenLayers(layers);
    MethodEntry<GraphSolver> method = GraphSolver.CHOICE.find(arguments.get(GraphFlags.SOLVER));
    List<Option<?>> known = new ArrayList<>(method.options());
    known.addAll(GraphOptions.ALL);
    List<Option<?>> rate = List.of(LearningRate.FLAG.option());
    Settings asked = arguments.given(List.of(LearningRate.FLAG)).over(arguments.methodOptions());
    Settings given = LearningRate.applied(asked, known, "--solver " + method.name()).without(rate);
    GraphSolver chosen = method.create(FitContext.resolve(arguments, given, known));
    String kind = arguments.get(GraphFlags.CONV);
    if (chosen.isAsPublished() && kind.equals(GraphFlags.SAGE)) {
      throw UserException.of(
          "--solver %s trains only the paper's network. Leave out --conv sage, or choose admm, gram or adam.",
          method.name());
    }
    return arguments
        .given(regresses ? GraphFlags.SHARED : GraphFlags.ALL)
        .over(FitContext.resolve(arguments, chosen.fitted(given, trainingNodes, regresses), known))
        .without(rate)
        .with("solver", method.name())
        .with("layers", layers)
        .with("conv", kind);
  }

  FeatureRequest features() {
    return new FeatureRequest(vectors, List.of(), List.of(ids, label, split.name(), community));
  }

  boolean takesVectors(StructType nodes) {
    return !vectors.name().isEmpty() && features().takesVectors(nodes);
  }
}
