package org.auxin.ml;

import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.types.StructType;
import org.auxin.job.OutputColumn;
import org.auxin.model.format.StoredModel;

/**
 * Trains a neural network to predict a number, by least squares. A label that is text is parsed as
 * in a file.
 */
public final class NetworkRegressor
    extends NetworkEstimator<NetworkRegressor, NetworkRegressionModel> {
  private static final long serialVersionUID = 1L;

  private final Param<String> numericLabelCol;

  public NetworkRegressor() {
    this(StagePersistence.newUid("networkRegressor"));
  }

  public NetworkRegressor(String uid) {
    super(uid, "regress");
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

  @Override
  StructType withOutputs(StructType schema) {
    return NetworkModel.appended(
        schema, OutputColumn.ofNumber(getPredictionCol()), getNumericLabelCol());
  }

  @Override
  NetworkRegressionModel model(StoredModel stored) {
    return new NetworkRegressionModel(uid(), stored);
  }
}
