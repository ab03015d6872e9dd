package org.auxin.cli;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Flag;
import org.auxin.error.UserException;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.OutputColumn;
import org.auxin.job.covariance.Mahalanobis;
import org.auxin.job.network.PredictionFlags;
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

  @Option(
      names = "--carry",
      paramLabel = "COL,...",
      split = ",",
      description = "Add these columns of the input to the result.")
  List<String> carry = new ArrayList<>();

  @Mixin EdgeOptions edges;

  @Override
  public List<Flag<?>> flags() {
    return List.of(PredictionFlags.EXPLAIN, PredictionFlags.THRESHOLD);
  }

  @Override
  void run(SparkSession spark) throws IOException {
    TableOutput table = new TableOutput(new Storage(spark), output, overwrite);
    StoredModel stored =
        StoredNetwork.withThreshold(stored(spark), value(PredictionFlags.THRESHOLD));
    boolean explains = value(PredictionFlags.EXPLAIN);
    if (explains && (peers || !stored.kind().equals(StoredNetwork.KIND))) {
      throw new UserException(
          "--explain is for a network that is not run on --peers. Leave it out.");
    }
    if (!carry.isEmpty() && stored.kind().equals(StoredGraph.KIND)) {
      throw new UserException(
          "--carry is for the rows of a table, and not for a graph. Leave it out, and join the nodes by id.");
    }
    edges.check(stored);
    if (peers && StoredSplit.in(stored).isEmpty()) {
      throw UserException.of(
          "--peers needs a network from 'auxin split', and %s is none. Leave it out.", model);
    }
    if (!stored.kind().equals(StoredGraph.KIND)) {
      data.showIds(); // A graph's reader finds the nodes' ids itself, and says how.
    }
    PredictionTable columns = new PredictionTable(probabilities, table.isCsv(), positions());
    Dataset<Row> predictions =
        switch (stored.kind()) {
          case StoredGraph.KIND ->
              new GraphResults(spark, model, stored, data)
                  .predictions(input, edges.weight, columns);
          case StoredCovariance.KIND -> distances(spark, stored);
          case StoredClusters.KIND -> clusters(spark, stored);
          default ->
              new NetworkResults(spark, ModelFolder.expect(StoredNetwork.KIND, stored, model), data)
                  .predictions(input, columns, peers, explains);
        };
    table.write(carry.isEmpty() ? predictions : carried(spark, stored, predictions), Columns.ID);
    out().println("Wrote " + output + ".");
  }

  /** The column by which the carried ones find their rows, if there are any. */
  private List<String> positions() {
    return carry.isEmpty() ? List.of() : List.of(Columns.POSITION);
  }

  /** The predictions, with the carried columns in the place of their positions. */
  private Dataset<Row> carried(SparkSession spark, StoredModel stored, Dataset<Row> predictions) {
    Map<String, String> wanted = new LinkedHashMap<>();
    for (String name : carry) {
      if (Arrays.stream(predictions.columns())
          .anyMatch(own -> own.equalsIgnoreCase(name.strip()) && !own.equals(Columns.POSITION))) {
        throw UserException.of(
            "The result has a column '%s' of its own. Leave it out of --carry, or if it names the rows, use --id.",
            name);
      }
      wanted.put(name.strip(), "--carry");
    }
    ReadOptions reading = data.reading().like(stored.spec()).expecting(wanted.keySet());
    if (Inputs.explaining(input, () -> Inputs.columnNames(spark, input, reading)).isEmpty()) {
      throw UserException.of("%s has no named columns. Leave out --carry.", input);
    }
    return predictions
        .withColumnRenamed(Columns.POSITION, Columns.ROW)
        .join(Inputs.fields(spark, input, reading, wanted, List.of()), Columns.ROW)
        .drop(Columns.ROW);
  }

  private Dataset<Row> distances(SparkSession spark, StoredModel stored) {
    Dataset<Row> rows = unlabelled(spark, stored, StoredCovariance.open(stored).graph().width());
    return selected(
        rows.withColumn("distance", Mahalanobis.of(stored, DataOptions.inputOf(stored), rows)),
        "distance");
  }

  private Dataset<Row> selected(Dataset<Row> rows, String... columns) {
    return rows.select(
        Columns.ID,
        Stream.concat(Arrays.stream(columns), positions().stream()).toArray(String[]::new));
  }

  private Dataset<Row> clusters(SparkSession spark, StoredModel stored) {
    Dataset<Row> rows = unlabelled(spark, stored, StoredClusters.open(stored).width());
    return selected(
        ClusterJob.addTo(
            rows,
            stored,
            DataOptions.inputOf(stored),
            OutputColumn.ofClusters("cluster", "distance")),
        "cluster",
        "distance");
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
