package org.auxin.ml;

import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.job.OutputColumn;
import org.auxin.model.format.Head;
import org.auxin.model.format.StoredModel;
import org.auxin.network.Task;

/**
 * Trains a neural network to predict numbers, by default by least squares. A label that is text is
 * parsed as in a file.
 */
public final class NetworkRegressor
    extends NetworkEstimator<NetworkRegressor, NetworkRegressionModel> {
  private static final long serialVersionUID = 1L;

  private final Param<String> numericLabelCol;
  private final Param<String> task;

  public NetworkRegressor() {
    this(StagePersistence.newUid("networkRegressor"));
  }

  public NetworkRegressor(String uid) {
    super(uid);
    task =
        text(
            "task",
            "regress, or reconstruct for an autoencoder, which needs no label",
            Task.REGRESS.word());
    numericLabelCol = text("numericLabelCol", NetworkModel.NUMERIC_LABEL_DOC, "");
  }

  public static MLReader<NetworkRegressor> read() {
    return StagePersistence.estimatorReader(NetworkRegressor::new);
  }

  public static NetworkRegressor load(String path) {
    return read().load(path);
  }

  public Param<String> numericLabelCol() {
    return numericLabelCol;
  }

  public String getNumericLabelCol() {
    return getOrDefault(numericLabelCol);
  }

  /**
   * Names a column to add with the label as a number, as Spark's evaluators need it: the value of
   * its text.
   */
  public NetworkRegressor setNumericLabelCol(String value) {
    return with(numericLabelCol, value);
  }

  public Param<String> task() {
    return task;
  }

  public String getTask() {
    return getOrDefault(task);
  }

  /**
   * With {@code reconstruct}, trains an autoencoder. It needs no label, and its model adds the
   * column {@code error}.
   */
  public NetworkRegressor setTask(String value) {
    return with(task, value);
  }

  @Override
  Task predicts() {
    Task named = Task.named(getTask());
    if (named == Task.CLASSIFY) {
      throw new UserException(
          "A NetworkRegressor's task is regress or reconstruct. Use NetworkClassifier.");
    }
    return named;
  }

  @Override
  StructType withOutputs(StructType schema, Head head) {
    return NetworkModel.appended(
        schema,
        OutputColumn.of(head, new OutputColumn.Names("", "", getPredictionCol(), "")),
        getNumericLabelCol());
  }

  @Override
  NetworkRegressionModel model(StoredModel stored) {
    return new NetworkRegressionModel(uid(), stored);
  }
}
