package org.auxin.cli;

import org.apache.spark.sql.SparkSession;
import org.auxin.error.UserException;
import org.auxin.graph.GraphSolver;
import org.auxin.input.ReadOptions;
import org.auxin.input.graph.GraphTables;
import org.auxin.input.graph.Graphs;
import org.auxin.ml.AuxinModel;
import org.auxin.ml.GraphClassifier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code auxin train graph}. */
@Command(name = "graph", description = "Train a graph convolutional network to classify nodes.")
final class TrainGraphCommand extends TrainCommand {
  @Option(
      names = "--layers",
      paramLabel = "LIST",
      order = 1,
      description = "Hidden widths, such as 128,64. Default: 128.")
  @Nullable String layers;

  @Option(
      names = "--solver",
      paramLabel = "NAME",
      order = 2,
      description = "admm (default), admm-paper or adam.")
  String solver = GraphSolver.CHOICE.defaultName();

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

  @Override
  GraphClassifier estimator() {
    if (validation != null) {
      throw new UserException(
          "A graph validates on its own nodes. Leave out --validation, and mark them in split.csv.");
    }
    GraphClassifier estimator =
        configured(new GraphClassifier())
            .setSolver(solver)
            .setCommunityCol(community == null ? "" : GraphTables.COMMUNITY);
    return layers == null ? estimator : estimator.setLayers(layers);
  }

  @Override
  AuxinModel<?> train(SparkSession spark) {
    ReadOptions reading = data.reading().labels(ReadOptions.LabelUse.REQUIRED).label(label);
    GraphTables graph = GraphResults.labelled(Graphs.read(spark, input, reading, community), input);
    return estimator().fit(graph.nodes(), graph.edges());
  }
}
