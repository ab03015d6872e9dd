package org.auxin.cli;

import java.util.List;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.graph.GraphFlags;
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
  public List<Flag<?>> flags() {
    return CommonFlags.join(GraphFlags.ALL, super.flags());
  }

  @Override
  GraphClassifier estimator() {
    if (validation != null) {
      throw new UserException(
          "A graph validates on its own nodes. Leave out --validation, and mark them in split.csv.");
    }
    return configured(new GraphClassifier())
        .setCommunityCol(community == null ? "" : GraphTables.COMMUNITY);
  }

  @Override
  AuxinModel<?> train(SparkSession spark) {
    ReadOptions reading = data.reading().dense().labels(ReadOptions.LabelUse.REQUIRED).label(label);
    GraphTables graph = GraphResults.labelled(Graphs.read(spark, input, reading, community), input);
    DescriptionTable.beforeTraining(input, graph.nodes());
    return estimator().fit(graph.nodes(), graph.edges());
  }
}
