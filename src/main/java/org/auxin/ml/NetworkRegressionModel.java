package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.util.MLReader;
import org.auxin.error.UserException;
import org.auxin.job.OutputColumn;
import org.auxin.model.format.StoredModel;
import org.auxin.model.format.StoredNetwork;

/** A trained {@link NetworkRegressor}. */
public final class NetworkRegressionModel extends NetworkModel<NetworkRegressionModel> {
  private static final long serialVersionUID = 1L;

  /**
   * An empty model, which Spark Connect needs to find the class. Use {@code fit} or {@link #load}.
   */
  public NetworkRegressionModel() {
    this(StagePersistence.newUid("network"), StoredModel.NONE);
  }

  NetworkRegressionModel(String uid, StoredModel stored) {
    super(uid, stored);
    if (!stored.isEmpty() && network().isClassifier()) {
      throw new UserException(
          "This model is a classifier. Load it with NetworkClassificationModel.");
    }
  }

  public static MLReader<NetworkRegressionModel> read() {
    return StagePersistence.modelReader(StoredNetwork.KIND, NetworkRegressionModel::new);
  }

  public static NetworkRegressionModel load(String path) {
    return read().load(path);
  }

  /**
   * Imports a network of one output from an ONNX file on any Hadoop path, as {@code auxin import}
   * does.
   *
   * @param options such as {@code import.mean=0.485,0.456,0.406} or {@code import.classes=FILE}
   */
  public static NetworkRegressionModel fromOnnx(String path, String... options) {
    return new NetworkRegressionModel(StagePersistence.newUid("network"), imported(path, options));
  }

  /** The value for one row: under quantiles the median, and for an autoencoder the error. */
  public double predict(Vector features) {
    return outputs(features)[network().head().placeOfNumber(0)];
  }

  @Override
  List<OutputColumn> added() {
    return OutputColumn.of(
        network().head(), new OutputColumn.Names("", "", getPredictionCol(), ""));
  }

  @Override
  NetworkRegressionModel holding(StoredModel contents) {
    return new NetworkRegressionModel(uid(), contents);
  }
}
