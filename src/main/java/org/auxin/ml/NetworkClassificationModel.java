package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.MLReader;
import org.auxin.error.UserException;
import org.auxin.job.OutputColumn;
import org.auxin.job.network.PredictionFlags;
import org.auxin.math.Softmax;
import org.auxin.model.format.Head;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;

/** A trained {@link NetworkClassifier}. Its vectors have one entry for each of {@link #labels}. */
public final class NetworkClassificationModel extends NetworkModel<NetworkClassificationModel> {
  static final String RAW_DOC = "the column to add for the score of each class; empty for none";
  static final String PROBABILITY_DOC = "the column to add for their softmax; empty for none";

  static final String NUMERIC_PREDICTION_DOC =
      "the column to add for the predicted class's place among the labels; empty for none";

  private static final long serialVersionUID = 1L;

  private final Param<String> rawPredictionCol;
  private final Param<String> probabilityCol;
  private final Param<String> numericPredictionCol;
  private final DoubleParam threshold;

  /**
   * An empty model, which Spark Connect needs to find the class. Use {@code fit} or {@link #load}.
   */
  public NetworkClassificationModel() {
    this(StagePersistence.newUid("network"), StoredModel.NONE);
  }

  NetworkClassificationModel(String uid, StoredModel stored) {
    super(uid, stored);
    if (!stored.isEmpty() && !network().isClassifier()) {
      throw new UserException("This model is a regression. Load it with NetworkRegressionModel.");
    }
    rawPredictionCol = text("rawPredictionCol", RAW_DOC, "rawPrediction");
    probabilityCol = text("probabilityCol", PROBABILITY_DOC, "probability");
    numericPredictionCol = text("numericPredictionCol", NUMERIC_PREDICTION_DOC, "");
    threshold = FlagParams.number(this, PredictionFlags.THRESHOLD);
  }

  public static MLReader<NetworkClassificationModel> read() {
    return StagePersistence.modelReader(StoredNetwork.KIND, NetworkClassificationModel::new);
  }

  public static NetworkClassificationModel load(String path) {
    return read().load(path);
  }

  /**
   * Imports a classifier from an ONNX file on any Hadoop path, as {@code auxin import} does.
   *
   * @param options such as {@code import.mean=0.485,0.456,0.406} or {@code import.classes=FILE}
   */
  public static NetworkClassificationModel fromOnnx(String path, String... options) {
    return new NetworkClassificationModel(
        StagePersistence.newUid("network"), imported(path, options));
  }

  public Param<String> rawPredictionCol() {
    return rawPredictionCol;
  }

  public String getRawPredictionCol() {
    return getOrDefault(rawPredictionCol);
  }

  /** Names the column to add for the score of each class; empty for none. */
  public NetworkClassificationModel setRawPredictionCol(String value) {
    return with(rawPredictionCol, value);
  }

  public Param<String> probabilityCol() {
    return probabilityCol;
  }

  public String getProbabilityCol() {
    return getOrDefault(probabilityCol);
  }

  /** Names the column to add for the probability of each class; empty for none. */
  public NetworkClassificationModel setProbabilityCol(String value) {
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
  public NetworkClassificationModel setNumericPredictionCol(String value) {
    return with(numericPredictionCol, value);
  }

  public DoubleParam threshold() {
    return threshold;
  }

  /**
   * The threshold that was set, or else the one that is stored with the model; 0 if there is none.
   */
  public double getThreshold() {
    return isSet(threshold) || stored.isEmpty()
        ? (Double) getOrDefault(threshold)
        : network().head().threshold();
  }

  /**
   * Sets the probability from which the second of two classes is predicted. Saving and exporting
   * the model keep it.
   */
  public NetworkClassificationModel setThreshold(double value) {
    return with(threshold, value);
  }

  @Override
  StoredModel toStore() {
    return messages()
        .naming("--threshold", "threshold")
        .call(() -> StoredNetwork.withThreshold(stored, getThreshold()));
  }

  /**
   * The classes as text, sorted by value if all are numbers; those of an import keep their order.
   */
  public String[] labels() {
    return network().labels().names().toArray(new String[0]);
  }

  public int numClasses() {
    return network().labels().names().size();
  }

  public Vector predictProbability(Vector features) {
    return Vectors.dense(Softmax.of(outputs(features)));
  }

  @Override
  List<OutputColumn> added() {
    return OutputColumn.of(
        Head.of(toStore().settings(), network().head().targets()),
        new OutputColumn.Names(
            getRawPredictionCol(),
            getProbabilityCol(),
            getPredictionCol(),
            getNumericPredictionCol()));
  }

  @Override
  NetworkClassificationModel holding(StoredModel contents) {
    return new NetworkClassificationModel(uid(), contents);
  }
}
