package org.auxin.cli;

import java.util.List;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.evaluate.Measures;
import org.auxin.job.evaluate.PredictionMetrics;
import org.auxin.job.network.NetworkPredictions;
import org.auxin.job.network.TargetColumns;
import org.auxin.model.format.Head;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.jspecify.annotations.Nullable;

/** Applies a saved network to a file, for {@code predict} and {@code evaluate}. */
final class NetworkResults {

  private final SparkSession spark;
  private final NetworkPredictions model;
  private final Head head;
  private final ReadOptions reading;

  NetworkResults(SparkSession spark, StoredModel stored, DataOptions data) {
    StoredNetwork network = new StoredNetwork(stored);
    this.spark = spark;
    model = new NetworkPredictions(stored, DataOptions.inputOf(stored));
    head = network.head();
    reading =
        data.readingFor(stored.spec(), network.features())
            .numericLabel(!network.isClassifier())
            .classes(network.labels().names());
  }

  Dataset<Row> predictions(String input, PredictionTable table, boolean onPeers, boolean explains) {
    Dataset<Row> rows = Inputs.read(spark, input, reading);
    return table.of(
        head,
        columns ->
            onPeers ? model.addOnPeers(rows, columns) : model.addTo(rows, columns, "", explains),
        explains ? new StoredNetwork(model.stored()).explanationNames() : List.of());
  }

  /**
   * Each row's id and last hidden layer, which for a CSV file is text such as {@code [0.5,1.0]}.
   */
  Dataset<Row> embeddings(String input, boolean asText) {
    Column vector =
        org.apache.spark.ml.functions.vector_to_array(
            functions.col(GraphResults.EMBEDDING), "float32");
    return model
        .addTo(Inputs.read(spark, input, reading), List.of(), GraphResults.EMBEDDING, false)
        .select(
            functions.col(Columns.ID),
            (asText ? functions.to_json(vector) : vector).as(GraphResults.EMBEDDING));
  }

  Dataset<Row> labelled(String input, @Nullable String label) {
    return Inputs.read(spark, input, TargetColumns.of(head, Columns.LABEL).reading(reading, label));
  }

  Measures measures(String input, @Nullable String label) {
    return PredictionMetrics.ofNetwork(model, labelled(input, label), Columns.LABEL);
  }
}
