package org.auxin.cli;

import org.apache.spark.sql.SparkSession;
import org.auxin.input.graph.GraphTables;
import picocli.CommandLine.Command;

/** {@code auxin plan graph}: a {@code train graph} command line, timed on a few rounds. */
@Command(
    name = "graph",
    description = "Predict the time of a round of 'train graph', from a few on the whole graph.",
    footer = "%nExample: auxin plan graph --input graphs/cora",
    modelTransformer = PlanCommand.WritesNothing.class)
final class PlanGraphCommand extends TrainGraphCommand {

  @Override
  void run(SparkSession spark) {
    GraphTables graph = graph(spark);
    out().print(estimator().plan(graph.nodes(), graph.edges()));
  }
}
