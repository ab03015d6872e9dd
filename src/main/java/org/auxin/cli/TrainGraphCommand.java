package org.auxin.cli;

import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.graph.GraphFlags;
import org.auxin.input.graph.GraphReading;
import org.auxin.input.graph.GraphTables;
import org.auxin.input.graph.Graphs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.AuxinModel;
import org.auxin.ml.GraphClassifier;
import org.auxin.ml.GraphEstimator;
import org.auxin.ml.GraphRegressor;
import org.auxin.network.Task;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code auxin train graph}. */
@Command(
    name = "graph",
    description = "Train a graph network to classify nodes, or to regress on them.",
    footer = "%nExample: auxin train graph --input graphs/cora --model cora")
class TrainGraphCommand extends TrainCommand {

  @Option(
      names = "--label",
      paramLabel = "COL",
      order = 3,
      description = "A node table's label column. Default: the one named label.")
  @Nullable String label;

  @Option(
      names = "--community",
      paramLabel = "COL",
      order = 4,
      description = "A column of the split file or the node table that holds your own communities.")
  @Nullable String community;

  @Mixin TaskOption task;

  @Mixin EdgeOptions edges;

  @Override
  public List<Flag<?>> flags() {
    return CommonFlags.join(GraphFlags.ALL, super.flags());
  }

  @Override
  GraphEstimator<?, ?> estimator() {
    if (validation != null) {
      throw new UserException(
          "A graph validates on its own nodes. Leave out --validation, and mark them in"
              + " split.csv.");
    }
    if (task.value() == Task.RECONSTRUCT) {
      throw new UserException(
          "A graph network cannot reconstruct. Use --task classify or regress, or 'auxin train network'.");
    }
    if (task.regresses() && FlagValues.given(spec, GraphFlags.CLASS_WEIGHT).isPresent()) {
      throw new UserException("A regression has no classes. Leave out --class-weight.");
    }
    GraphEstimator<?, ?> estimator =
        task.regresses()
            ? this.<GraphRegressor>configured(new GraphRegressor())
            : this.<GraphClassifier>configured(new GraphClassifier());
    return estimator.setCommunityCol(community == null ? "" : GraphTables.COMMUNITY);
  }

  @Override
  AuxinModel<?> train(SparkSession spark) {
    GraphTables graph = graph(spark);
    return estimator().fit(graph.nodes(), graph.edges());
  }

  final GraphTables graph(SparkSession spark) {
    ReadOptions nodes =
        data.reading()
            .labels(ReadOptions.LabelUse.OPTIONAL)
            .label(label)
            .numericLabel(task.regresses());
    GraphReading reading =
        resumesRunWithout(spark, GraphFlags.CONV.option())
            ? new GraphReading(
                nodes.dense(), community, GraphReading.NO_WEIGHTS, InputSpec.NONE, true)
            : new GraphReading(nodes, community, edges.weight, InputSpec.NONE, true);
    GraphTables graph = GraphResults.labelled(Graphs.read(spark, input, reading), input);
    if (graph.has(Columns.FEATURES)) {
      DescriptionTable.beforeTraining(input, graph.nodes());
    }
    return graph;
  }
}
