package org.auxin.job.network;

import java.io.Serializable;
import java.util.List;
import org.apache.spark.api.java.function.MapPartitionsFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.job.BatchOutputs;
import org.auxin.job.ModelInput;
import org.auxin.job.OutputColumn;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.rounds.Tensor;
import org.auxin.spark.rdd.Shared;

/** Applies a network to a DataFrame. */
public record NetworkPredictions(StoredModel stored, ModelInput input) {
  private static final int MAX_WEIGHTS_IN_TASK = 1 << 20;

  /**
   * The rows with more columns.
   *
   * @param onPeers whether each worker of a split network computes only its own units, at once
   */
  public Dataset<Row> addTo(Dataset<?> data, List<OutputColumn> columns, boolean onPeers) {
    StructType schema = OutputColumn.appended(data.schema(), columns);
    FeatureSource features = input.checked(data);
    List<OutputColumn> wanted = OutputColumn.wanted(columns);
    Dataset<Row> rows = BatchOutputs.withFeatures(data, features);
    MapPartitionsFunction<Row, Row> batches =
        new BatchOutputs(source(data, StoredNetwork::outputs), features.form(), wanted);
    return onPeers
        ? PeerPredictions.of(stored, input.progress(), rows, features.form(), wanted, schema)
        : rows.mapPartitions(batches, Encoders.row(schema));
  }

  /** The rows with more columns, and after them the last hidden layer as a vector. */
  public Dataset<Row> addTo(Dataset<?> data, List<OutputColumn> columns, String embedding) {
    StoredNetwork network = new StoredNetwork(stored);
    network.requireEmbeddings();
    List<OutputColumn> all =
        OutputColumn.withEmbedding(columns, network.model().network().outputs(), embedding);
    FeatureSource features = input.checked(data);
    return BatchOutputs.withFeatures(data, features)
        .mapPartitions(
            new BatchOutputs(
                source(data, StoredNetwork::outputsAndEmbeddings),
                features.form(),
                OutputColumn.wanted(all)),
            Encoders.row(OutputColumn.appended(data.schema(), all)));
  }

  /** One of a network's ways to apply itself to rows. */
  private interface Outputs extends Serializable {
    double[][] of(StoredNetwork network, List<org.auxin.math.Row> rows);
  }

  /** A large model is broadcast, so that an executor gets it once and not with every stage. */
  private BatchOutputs.Source source(Dataset<?> data, Outputs outputs) {
    if (stored.weights().tensors().values().stream().mapToLong(Tensor::length).sum()
        > MAX_WEIGHTS_IN_TASK) {
      Shared<StoredModel> shared = Shared.of(data.sparkSession().sparkContext(), stored);
      return () -> opened(shared.get(), outputs);
    }
    StoredModel model = stored;
    return () -> opened(model, outputs);
  }

  private static BatchOutputs.Opened opened(StoredModel model, Outputs outputs) {
    StoredNetwork network = new StoredNetwork(model);
    return new BatchOutputs.Opened(
        network.features(), network.batchRows(), rows -> outputs.of(network, rows));
  }
}
