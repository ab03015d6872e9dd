package org.auxin.ml;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.api.java.function.MapPartitionsFunction;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.param.Param;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.spark.Failures;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;

/**
 * What trained network classifiers and regressors share.
 *
 * @param <M> the concrete model, which setters return
 */
public abstract class NetworkModel<M extends NetworkModel<M>> extends AuxinModel<M> {
  static final String PREDICTION_DOC = "the column to add for predictions; empty for none";

  static final String NUMERIC_LABEL_DOC =
      "the column to add for the label as a number, for Spark's evaluators; empty for none";

  private static final long serialVersionUID = 1L;

  private final Param<String> predictionCol;
  private final Param<String> labelCol;
  private final Param<String> numericLabelCol;
  private transient volatile @Nullable StoredNetwork network;

  NetworkModel(String uid, StoredModel stored) {
    super(uid, stored);
    predictionCol = text("predictionCol", PREDICTION_DOC, "prediction");
    labelCol = text("labelCol", "the column of labels, which only numericLabelCol needs", "label");
    numericLabelCol = text("numericLabelCol", NUMERIC_LABEL_DOC, "");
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

  public Param<String> labelCol() {
    return labelCol;
  }

  public String getLabelCol() {
    return getOrDefault(labelCol);
  }

  /** Names the column from which {@code numericLabelCol} is made; by default, that of training. */
  public M setLabelCol(String value) {
    return with(labelCol, value);
  }

  public Param<String> numericLabelCol() {
    return numericLabelCol;
  }

  public String getNumericLabelCol() {
    return getOrDefault(numericLabelCol);
  }

  /**
   * Names a column to add with the label as a number, as Spark's evaluators need it: a regression's
   * value, or the class's place among the labels. A class that the model does not know gets the
   * place after the last. Rows without the column of labels do not get this one either.
   */
  public M setNumericLabelCol(String value) {
    return with(numericLabelCol, value);
  }

  public int numFeatures() {
    return network().features();
  }

  @Override
  public StructType transformSchema(StructType schema) {
    ModelFeatures.of(this, schema);
    List<StructField> fields = new ArrayList<>();
    added().forEach(column -> fields.add(column.field()));
    if (addsNumericLabel(schema)) {
      fields.add(numericLabel(getNumericLabelCol()));
    }
    return appended(schema, fields);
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
    return Failures.unwrapped(() -> transform(data, true));
  }

  private Dataset<Row> transform(Dataset<?> data, boolean onPeers) {
    transformSchema(data.schema());
    FeatureSource features = ModelFeatures.checked(this, data);
    List<Predictions.Added> wanted =
        added().stream().filter(a -> !a.field().name().isEmpty()).toList();
    StructType schema =
        appended(data.schema(), wanted.stream().map(Predictions.Added::field).toList());
    Dataset<Row> rows =
        data.select(
            functions.col("*"),
            features.column().as(FeatureColumn.unusedName(data.schema(), "features")));
    MapPartitionsFunction<Row, Row> predictions = new Predictions(stored, features.form(), wanted);
    Dataset<Row> predicted =
        onPeers
            ? PeerPredictions.of(this, rows, features.form(), wanted, schema)
            : rows.mapPartitions(predictions, Encoders.row(schema));
    if (!addsNumericLabel(data.schema())) {
      return predicted;
    }
    Column label =
        network().isClassifier()
            ? LabelColumn.of(schema, trainedLabel()).numbersOrNext(network().labels())
            : LabelColumn.quantities(schema, trainedLabel(), ModelFeatures.reading(this));
    return predicted.select(functions.col("*"), label.as(getNumericLabelCol()));
  }

  private boolean addsNumericLabel(StructType schema) {
    return !getNumericLabelCol().isEmpty()
        && Arrays.asList(schema.fieldNames()).contains(trainedLabel());
  }

  /** The column of labels. A model from the command line knows it from its table alone. */
  final String trainedLabel() {
    return stored.spec().labelColumn().filter(column -> !isSet(labelCol)).orElse(getLabelCol());
  }

  static StructField numericLabel(String name) {
    return DataTypes.createStructField(name, DataTypes.DoubleType, true);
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
    new FeatureColumn(getFeaturesCol(), FeatureColumn.Form.VECTOR, InputSpec.NONE)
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
