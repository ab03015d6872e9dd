package org.auxin.cli;

import java.io.IOException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.auxin.error.UserException;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.job.OutputColumn;
import org.auxin.job.covariance.Mahalanobis;
import org.auxin.job.search.ClusterJob;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredClusters;
import org.auxin.model.format.StoredCovariance;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.model.format.StoredSplit;
import org.auxin.spark.storage.Storage;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code auxin predict}. */
@Command(
    name = "predict",
    description = "Write a model's prediction for each row.",
    footer = "%nExample: auxin predict --model churn --input new.csv --output predictions.csv")
final class PredictCommand extends ModelCommand {
  @Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      description = "The rows or the graph to predict for; they need no labels.")
  String input;

  @Option(
      names = "--output",
      required = true,
      paramLabel = "PATH",
      description = "One file in id order if it ends in .csv, else a Parquet folder.")
  String output;

  @Option(names = "--probabilities", description = "Add the probability of every class.")
  boolean probabilities;

  @Option(
      names = "--peers",
      description = "Run a model from 'auxin split' on one peer for each of its workers.")
  boolean peers;

  @Option(names = "--overwrite", description = "Replace an earlier output.")
  boolean overwrite;

  @Mixin EdgeOptions edges;

  @Override
  void run(SparkSession spark) throws IOException {
    TableOutput table = new TableOutput(new Storage(spark), output, overwrite);
    StoredModel stored = stored(spark);
    edges.check(stored);
    if (peers && StoredSplit.in(stored).isEmpty()) {
      throw UserException.of(
          "--peers needs a network from 'auxin split', and %s is none. Leave it out.", model);
    }
    if (!stored.kind().equals(StoredGraph.KIND)) {
      data.showIds(); // A graph's reader finds the nodes' ids itself, and says how.
    }
    PredictionTable columns = new PredictionTable(probabilities, table.isCsv());
    Dataset<Row> predictions =
        switch (stored.kind()) {
          case StoredGraph.KIND ->
              new GraphResults(spark, model, stored, data)
                  .predictions(input, edges.weight, columns);
          case StoredCovariance.KIND -> distances(spark, stored);
          case StoredClusters.KIND -> clusters(spark, stored);
          default ->
              new NetworkResults(spark, ModelFolder.expect(StoredNetwork.KIND, stored, model), data)
                  .predictions(input, columns, peers);
        };
    table.write(predictions, Columns.ID);
    out().println("Wrote " + output + ".");
  }

  private Dataset<Row> distances(SparkSession spark, StoredModel stored) {
    Dataset<Row> rows = unlabelled(spark, stored, StoredCovariance.open(stored).graph().width());
    return rows.select(
        functions.col(Columns.ID),
        Mahalanobis.of(stored, DataOptions.inputOf(stored), rows).as("distance"));
  }

  private Dataset<Row> clusters(SparkSession spark, StoredModel stored) {
    Dataset<Row> rows = unlabelled(spark, stored, StoredClusters.open(stored).width());
    return ClusterJob.addTo(
            rows,
            stored,
            DataOptions.inputOf(stored),
            OutputColumn.ofClusters("cluster", "distance"))
        .select(Columns.ID, "cluster", "distance");
  }

  /** The input of a model that has no classes. */
  private Dataset<Row> unlabelled(SparkSession spark, StoredModel stored, int width) {
    if (probabilities) {
      throw UserException.of(
          "A %s model has no probabilities. Leave out --probabilities.", stored.kind());
    }
    return Inputs.read(spark, input, data.readingFor(stored.spec(), width));
  }
}
