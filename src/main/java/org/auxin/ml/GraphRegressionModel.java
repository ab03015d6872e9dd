package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.util.MLReader;
import org.auxin.error.UserException;
import org.auxin.job.OutputColumn;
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

  @Override
  List<OutputColumn> added() {
    return OutputColumn.ofNumber(getPredictionCol());
  }
}
