package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StructField;
import org.auxin.error.UserException;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;

/** A trained {@link GraphRegressor}. */
public final class GraphRegressionModel extends GraphModel<GraphRegressionModel> {
  private static final long serialVersionUID = 1L;

  /**
   * An empty model, which Spark Connect needs to find the class. Use {@code fit} or {@link #load}.
   */
  public GraphRegressionModel() {
    this(StagePersistence.newUid("graph"), StoredModel.NONE);
  }

  GraphRegressionModel(String uid, StoredModel stored) {
    super(uid, stored);
    if (!stored.isEmpty() && contents().isClassifier()) {
      throw new UserException("This model is a classifier. Load it with GraphClassificationModel.");
    }
  }

  public static MLReader<GraphRegressionModel> read() {
    return StagePersistence.modelReader(StoredGraph.KIND, GraphRegressionModel::new);
  }

  public static GraphRegressionModel load(String path) {
    return read().load(path);
  }

  @Override
  GraphRegressionModel blank() {
    return new GraphRegressionModel(uid(), stored);
  }

  static List<StructField> fields(String prediction) {
    return List.of(new StructField(prediction, DataTypes.DoubleType, false, Metadata.empty()));
  }

  @Override
  List<StructField> fields() {
    return fields(getPredictionCol());
  }

  @Override
  Decoder decoder() {
    double mean = contents().targetMean();
    double deviation = contents().targetDeviation();
    return outputs -> List.of(mean + deviation * outputs[0]);
  }
}
