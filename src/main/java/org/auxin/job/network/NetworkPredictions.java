package org.auxin.job.network;

import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.job.BatchOutputs;
import org.auxin.job.ModelInput;
import org.auxin.job.OutputColumn;
import org.auxin.math.DoubleVectors;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.rounds.Tensor;
import org.auxin.spark.rdd.Shared;

/** Applies a network to a DataFrame. */
public record NetworkPredictions(StoredModel stored, ModelInput input) {
  private static final int MAX_WEIGHTS_IN_TASK = 1 << 20;

  /** The rows with more columns. */
  public Dataset<Row> addTo(Dataset<?> data, List<OutputColumn> columns) {
    return addTo(data, columns, "", false);
  }

  /** The same for a split network, each of whose workers computes only its own units, at once. */
  public Dataset<Row> addOnPeers(Dataset<?> data, List<OutputColumn> columns) {
    StructType schema = OutputColumn.appended(data.schema(), columns);
    FeatureSource features = input.checked(data);
    return PeerPredictions.of(
        stored,
        input.progress(),
        BatchOutputs.withFeatures(data, features),
        features.form(),
        OutputColumn.wanted(columns),
        schema);
  }

  /**
   * The rows with more columns, and after them any embedding and explanation.
   *
   * @param embedding the column for the last hidden layer as a vector; empty for none
   */
  public Dataset<Row> addTo(
      Dataset<?> data, List<OutputColumn> columns, String embedding, boolean explains) {
    List<OutputColumn> all = columns(new StoredNetwork(stored), columns, embedding, explains);
    boolean embeds = !embedding.isEmpty();
    Outputs outputs =
        (network, rows) -> {
          double[][] own = embeds ? network.outputsAndEmbeddings(rows) : network.outputs(rows);
          return explains ? DoubleVectors.sideBySide(network.explanations(rows), own) : own;
        };
    StructType schema = OutputColumn.appended(data.schema(), all);
    FeatureSource features = input.checked(data);
    return BatchOutputs.withFeatures(data, features)
        .mapPartitions(
            new BatchOutputs(source(data, outputs), features.form(), OutputColumn.wanted(all)),
            Encoders.row(schema));
  }

  /** All the columns that are then added. In a row's outputs, any explanation comes first. */
  public static List<OutputColumn> columns(
      StoredNetwork network, List<OutputColumn> columns, String embedding, boolean explains) {
    List<OutputColumn> own = columns;
    if (!embedding.isEmpty()) {
      network.requireEmbeddings();
      own = OutputColumn.withEmbedding(columns, network.head().width(), embedding);
    }
    if (!explains) {
      return own;
    }
    List<OutputColumn> shares = OutputColumn.ofNumbers(network.explanationNames());
    return Stream.concat(own.stream().map(column -> column.after(shares.size())), shares.stream())
        .toList();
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
