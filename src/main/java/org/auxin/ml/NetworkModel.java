package org.auxin.ml;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.spark.api.java.function.MapPartitionsFunction;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.param.Param;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.spark.FeatureColumn;
import org.auxin.spark.SparkFit;
import org.jspecify.annotations.Nullable;

/**
 * What trained network classifiers and regressors share.
 *
 * @param <M> the concrete model, which setters return
 */
public abstract class NetworkModel<M extends NetworkModel<M>> extends AuxinModel<M> {
  static final String PREDICTION_DOC = "the column to add for predictions; empty for none";

  private static final long serialVersionUID = 1L;

  private final Param<String> predictionCol;
  private transient volatile @Nullable StoredNetwork network;

  NetworkModel(String uid, StoredModel stored) {
    super(uid, stored);
    predictionCol = text("predictionCol", PREDICTION_DOC, "prediction");
  }

  public Param<String> predictionCol() {
    return predictionCol;
  }

  public String getPredictionCol() {
    return getOrDefault(predictionCol);
  }

  public M setPredictionCol(String value) {
    return with(predictionCol, value);
  }

  public int numFeatures() {
    return network().features();
  }

  @Override
  public StructType transformSchema(StructType schema) {
    if (PlainColumns.featuresFor(this, schema).isEmpty()) {
      FeatureColumn.of(schema, getFeaturesCol());
    }
    return appended(schema, added().stream().map(Predictions.Added::field).toList());
  }

  @Override
  public Dataset<Row> transform(Dataset<?> data) {
    return transform(data, false);
  }

  /**
   * As {@link #transform}, for a model from a {@link NetworkSplitter}: each of its workers runs as
   * a peer that computes only its own units. The work is done at once, and needs a task slot for
   * each worker.
   */
  public Dataset<Row> transformOnPeers(Dataset<?> data) {
    return SparkFit.unwrapped(() -> transform(data, true));
  }

  private Dataset<Row> transform(Dataset<?> data, boolean onPeers) {
    StructType schema = transformSchema(data.schema());
    Optional<Column> encoded = PlainColumns.featuresFor(this, data.schema());
    FeatureColumn features =
        encoded.isPresent()
            ? new FeatureColumn(getFeaturesCol(), FeatureColumn.Form.ARRAY, "")
            : FeatureColumn.of(data.schema(), getFeaturesCol());
    List<Predictions.Added> wanted =
        added().stream().filter(a -> !a.field().name().isEmpty()).toList();
    Dataset<Row> rows =
        data.select(
            functions.col("*"), encoded.orElseGet(features::column).as(uid() + "_features"));
    if (onPeers) {
      return PeerPredictions.of(this, rows, features, wanted, schema);
    }
    MapPartitionsFunction<Row, Row> predictions = new Predictions(stored, features, wanted);
    return rows.mapPartitions(predictions, Encoders.row(schema));
  }

  /** A model of this kind and uid with other contents, and no params set. */
  abstract M holding(StoredModel contents);

  @Override
  final M blank() {
    return holding(stored);
  }

  /** The columns to add, those with empty names included. */
  abstract List<Predictions.Added> added();

  final StoredNetwork network() {
    StoredNetwork built = network;
    if (built == null) {
      built = new StoredNetwork(stored);
      network = built;
    }
    return built;
  }

  final double[] outputs(Vector vector) {
    org.auxin.math.Row row = FeatureColumn.of(vector);
    new FeatureColumn(getFeaturesCol(), FeatureColumn.Form.VECTOR, "")
        .check(row, numFeatures(), -1);
    return network().outputs(List.of(row))[0];
  }

  static StructType appended(StructType schema, List<StructField> fields) {
    StructType longer = schema;
    for (StructField field : fields) {
      if (Arrays.asList(longer.fieldNames()).contains(field.name())) {
        throw UserException.of(
            "Column %s already exists. Drop it, or give the output another name.", field.name());
      }
      longer = field.name().isEmpty() ? longer : longer.add(field);
    }
    return longer;
  }
}
