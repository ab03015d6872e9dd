package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.error.UserException;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredModel;
import org.auxin.spark.FeatureColumn;

/** Trains a neural network to predict a number, by least squares. */
public final class NetworkRegressor
    extends NetworkEstimator<NetworkRegressor, NetworkRegressionModel> {
  private static final long serialVersionUID = 1L;

  public NetworkRegressor() {
    this(StagePersistence.newUid("networkRegressor"));
  }

  public NetworkRegressor(String uid) {
    super(uid, "regress");
  }

  public static MLReader<NetworkRegressor> read() {
    return StagePersistence.estimatorReader(NetworkRegressor::new);
  }

  public static NetworkRegressor load(String path) {
    return read().load(path);
  }

  @Override
  List<StructField> outputFields(StructType schema) {
    DataType type = FeatureColumn.field(schema, getLabelCol()).dataType();
    if (!(type instanceof NumericType)) {
      throw UserException.of(
          "Column %s is of type %s, but a regression needs numbers. Cast it, or use"
              + " NetworkClassifier.",
          getLabelCol(), type.simpleString());
    }
    return List.of(NetworkRegressionModel.field(getPredictionCol()));
  }

  @Override
  Labels labels(Dataset<?> data) {
    return Labels.NONE;
  }

  @Override
  Column target(StructType schema, Labels labels) {
    return FeatureColumn.named(getLabelCol());
  }

  @Override
  NetworkRegressionModel model(StoredModel stored) {
    return new NetworkRegressionModel(uid(), stored);
  }
}
