package org.auxin.ml;

import java.util.Arrays;
import java.util.List;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.job.ImportJob;
import org.auxin.job.LabelColumn;
import org.auxin.job.OutputColumn;
import org.auxin.job.evaluate.PredictionMetrics;
import org.auxin.job.network.NetworkPredictions;
import org.auxin.job.network.PredictionFlags;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.storage.Storage;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;

/**
 * The base of trained network classifiers and regressors.
 *
 * @param <M> the concrete model, which setters return
 */
public abstract class NetworkModel<M extends NetworkModel<M>> extends AuxinModel<M> {
  static final String PREDICTION_DOC = "the column to add for predictions; empty for none";

  static final String EMBEDDING_DOC =
      "the column to add for the last hidden layer's vector; empty for none";
  static final String NUMERIC_LABEL_DOC =
      "the column to add for the label as a number, for Spark's evaluators; empty for none";

  private static final long serialVersionUID = 1L;

  private final Param<String> predictionCol;
  private final Param<String> labelCol;
  private final Param<String> numericLabelCol;
  private final Param<String> embeddingCol;
  private final BooleanParam explain;
  private transient volatile @Nullable StoredNetwork network;

  NetworkModel(String uid, StoredModel stored) {
    super(uid, stored);
    predictionCol = text("predictionCol", PREDICTION_DOC, "prediction");
    labelCol = text("labelCol", "the column of labels, for evaluate and numericLabelCol", "label");
    numericLabelCol = text("numericLabelCol", NUMERIC_LABEL_DOC, "");
    embeddingCol = text("embeddingCol", EMBEDDING_DOC, "");
    explain = FlagParams.bool(this, PredictionFlags.EXPLAIN);
  }

  public Param<String> predictionCol() {
    return predictionCol;
  }

  public String getPredictionCol() {
    return getOrDefault(predictionCol);
  }

  /** Names the column to add for predictions; empty for none. */
  public M setPredictionCol(String value) {
    return with(predictionCol, value);
  }

  public Param<String> labelCol() {
    return labelCol;
  }

  public String getLabelCol() {
    return getOrDefault(labelCol);
  }

  /**
   * Names the column of labels for {@link #evaluate} and {@code numericLabelCol}; by default, that
   * of training.
   */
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

  public Param<String> embeddingCol() {
    return embeddingCol;
  }

  public String getEmbeddingCol() {
    return getOrDefault(embeddingCol);
  }

  /**
   * Names a column to add with the last hidden layer as a vector, for searches or other models;
   * empty for none.
   */
  public M setEmbeddingCol(String value) {
    return with(embeddingCol, value);
  }

  public BooleanParam explain() {
    return explain;
  }

  public boolean getExplain() {
    return (Boolean) getOrDefault(explain);
  }

  /**
   * Makes {@code transform} add {@code baseline}, and {@code why_COL} for each column. They add up
   * to a regression's value, or to the log odds of the predicted class.
   */
  public M setExplain(boolean value) {
    return with(explain, value);
  }

  public int numFeatures() {
    return network().features();
  }

  @Override
  public StructType transformSchema(StructType schema) {
    input().in(schema);
    return appended(
        schema,
        messages()
            .naming("--explain", "explain")
            .call(
                () ->
                    NetworkPredictions.columns(
                        network(), added(), getEmbeddingCol(), getExplain())),
        addsNumericLabel(schema) ? getNumericLabelCol() : "");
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
    return transform(data, true);
  }

  /**
   * The model's quality on rows that have its {@code labelCol}, as {@code auxin evaluate} gives it.
   */
  public Evaluation evaluate(Dataset<?> data) {
    return evaluation(
        () ->
            PredictionMetrics.ofNetwork(
                new NetworkPredictions(toStore(), input()),
                data,
                trainedLabel(labelCol, data.schema())));
  }

  private Dataset<Row> transform(Dataset<?> data, boolean onPeers) {
    transformSchema(data.schema());
    if (onPeers && (!getEmbeddingCol().isEmpty() || getExplain())) {
      throw new UserException(
          "No peer holds a whole layer. Use transform, or leave embeddingCol and explain unset.");
    }
    NetworkPredictions model = new NetworkPredictions(toStore(), input());
    Dataset<Row> predicted =
        messages()
            .call(
                () ->
                    onPeers
                        ? model.addOnPeers(data, added())
                        : model.addTo(data, added(), getEmbeddingCol(), getExplain()));
    if (!addsNumericLabel(data.schema())) {
      return predicted;
    }
    StructType schema = data.schema();
    Column label =
        network().isClassifier()
            ? LabelColumn.of(schema, trainedLabel(labelCol, schema))
                .numbersOrNext(network().labels())
            : LabelColumn.quantities(schema, trainedLabel(labelCol, schema), input().reading());
    return predicted.select(functions.col("*"), label.as(getNumericLabelCol()));
  }

  private boolean addsNumericLabel(StructType schema) {
    return !getNumericLabelCol().isEmpty()
        && Arrays.asList(schema.fieldNames()).contains(trainedLabel(labelCol, schema));
  }

  /** A model of this kind and uid with other contents, and no params set. */
  abstract M holding(StoredModel contents);

  /** A model with these params and other contents. */
  final M changed(StoredModel contents) {
    return copyValues(holding(contents), ParamMap.empty());
  }

  @Override
  final M blank() {
    return holding(stored);
  }

  /** The columns to add, those with empty names included. */
  abstract List<OutputColumn> added();

  final StoredNetwork network() {
    StoredNetwork built = network;
    if (built == null) {
      built = new StoredNetwork(stored);
      network = built;
    }
    return built;
  }

  final double[] outputs(Vector vector) {
    if (network().head().targets().labels().size() > 1) {
      throw new UserException(
          "This model has several labels, and this method answers for one. Use transform.");
    }
    org.auxin.math.Row row = FeatureColumn.of(vector);
    new FeatureColumn(getFeaturesCol(), FeatureColumn.Form.VECTOR, InputSpec.NONE)
        .check(row, numFeatures(), -1);
    return network().outputs(List.of(row))[0];
  }

  /** The schema with these columns, and that of the label as a number. */
  static StructType appended(StructType schema, List<OutputColumn> columns, String numericLabel) {
    return OutputColumn.appended(
        OutputColumn.appended(schema, columns),
        DataTypes.createStructField(numericLabel, DataTypes.DoubleType, true));
  }

  static StoredModel imported(String path, String[] options) {
    CallerMessages messages = new CallerMessages(List.of());
    return messages.call(
        () ->
            new ImportJob(path, Settings.parse(options))
                .read(
                    new Storage(SparkSession.active()),
                    messages.progress(NetworkModel.class, false)));
  }
}
