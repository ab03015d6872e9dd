package org.auxin.cli;

import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.evaluate.Measures;
import org.auxin.job.evaluate.PredictionMetrics;
import org.auxin.job.network.NetworkPredictions;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.jspecify.annotations.Nullable;

/** Applies a saved network to a file, for {@code predict} and {@code evaluate}. */
final class NetworkResults {

  private final SparkSession spark;
  private final NetworkPredictions model;
  private final Labels labels;
  private final ReadOptions reading;

  NetworkResults(SparkSession spark, StoredModel stored, DataOptions data) {
    StoredNetwork network = new StoredNetwork(stored);
    this.spark = spark;
    model = new NetworkPredictions(stored, DataOptions.inputOf(stored));
    labels = network.labels();
    reading =
        data.readingFor(stored.spec(), network.features())
            .numericLabel(!network.isClassifier())
            .classes(labels.names());
  }

  Dataset<Row> predictions(String input, PredictionTable table, boolean onPeers) {
    return table.of(
        labels, columns -> model.addTo(Inputs.read(spark, input, reading), columns, onPeers));
  }

  Dataset<Row> labelled(String input, @Nullable String label) {
    return Inputs.read(spark, input, reading.labels(ReadOptions.LabelUse.REQUIRED).label(label));
  }

  Measures measures(String input, @Nullable String label) {
    return PredictionMetrics.ofNetwork(model, labelled(input, label), Columns.LABEL);
  }
}
