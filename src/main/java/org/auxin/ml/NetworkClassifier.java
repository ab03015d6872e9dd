package org.auxin.ml;

import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.types.StructType;
import org.auxin.job.OutputColumn;
import org.auxin.model.format.Head;
import org.auxin.model.format.StoredModel;
import org.auxin.network.Task;

/**
 * Trains a neural network to classify. Labels may be any numbers, text or booleans, and predictions
 * carry the same values.
 */
public final class NetworkClassifier
    extends NetworkEstimator<NetworkClassifier, NetworkClassificationModel> {
  private static final long serialVersionUID = 1L;

  private final Param<String> rawPredictionCol;
  private final Param<String> probabilityCol;
  private final Param<String> numericPredictionCol;
  private final Param<String> numericLabelCol;

  public NetworkClassifier() {
    this(StagePersistence.newUid("networkClassifier"));
  }

  public NetworkClassifier(String uid) {
    super(uid);
    rawPredictionCol =
        text("rawPredictionCol", NetworkClassificationModel.RAW_DOC, "rawPrediction");
    probabilityCol =
        text("probabilityCol", NetworkClassificationModel.PROBABILITY_DOC, "probability");
    numericPredictionCol =
        text("numericPredictionCol", NetworkClassificationModel.NUMERIC_PREDICTION_DOC, "");
    numericLabelCol = text("numericLabelCol", NetworkModel.NUMERIC_LABEL_DOC, "");
  }

  public static MLReader<NetworkClassifier> read() {
    return StagePersistence.estimatorReader(NetworkClassifier::new);
  }

  public static NetworkClassifier load(String path) {
    return read().load(path);
  }

  public Param<String> rawPredictionCol() {
    return rawPredictionCol;
  }

  public String getRawPredictionCol() {
    return getOrDefault(rawPredictionCol);
  }

  /** Names the column to add for the score of each class; empty for none. */
  public NetworkClassifier setRawPredictionCol(String value) {
    return with(rawPredictionCol, value);
  }

  public Param<String> probabilityCol() {
    return probabilityCol;
  }

  public String getProbabilityCol() {
    return getOrDefault(probabilityCol);
  }

  /** Names the column to add for the probability of each class; empty for none. */
  public NetworkClassifier setProbabilityCol(String value) {
    return with(probabilityCol, value);
  }

  public Param<String> numericPredictionCol() {
    return numericPredictionCol;
  }

  public String getNumericPredictionCol() {
    return getOrDefault(numericPredictionCol);
  }

  /**
   * Names a column to add with the predicted class's place among the model's labels, to go with
   * {@code numericLabelCol}.
   */
  public NetworkClassifier setNumericPredictionCol(String value) {
    return with(numericPredictionCol, value);
  }

  public Param<String> numericLabelCol() {
    return numericLabelCol;
  }

  public String getNumericLabelCol() {
    return getOrDefault(numericLabelCol);
  }

  /**
   * Names a column to add with the label as a number, as Spark's evaluators need it: its class's
   * place among the model's labels.
   */
  public NetworkClassifier setNumericLabelCol(String value) {
    return with(numericLabelCol, value);
  }

  @Override
  Task predicts() {
    return Task.CLASSIFY;
  }

  @Override
  StructType withOutputs(StructType schema, Head head) {
    OutputColumn.Names names =
        new OutputColumn.Names(
            getRawPredictionCol(),
            getProbabilityCol(),
            getPredictionCol(),
            getNumericPredictionCol());
    return NetworkModel.appended(schema, OutputColumn.of(head, names), getNumericLabelCol());
  }

  @Override
  NetworkClassificationModel model(StoredModel stored) {
    return new NetworkClassificationModel(uid(), stored);
  }
}
