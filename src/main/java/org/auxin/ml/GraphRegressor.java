package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.util.MLReader;
import org.auxin.config.Flag;
import org.auxin.graph.GraphFlags;
import org.auxin.job.OutputColumn;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredModel;

/** Trains a graph network to predict a number for each node, by the least squared error. */
public final class GraphRegressor extends GraphEstimator<GraphRegressor, GraphRegressionModel> {
  private static final long serialVersionUID = 1L;

  public GraphRegressor() {
    this(StagePersistence.newUid("graphRegressor"));
  }

  public GraphRegressor(String uid) {
    super(uid, "the nodes' numbers to predict");
  }

  public static MLReader<GraphRegressor> read() {
    return StagePersistence.estimatorReader(GraphRegressor::new);
  }

  public static GraphRegressor load(String path) {
    return read().load(path);
  }

  @Override
  List<Flag<?>> ownFlags() {
    return GraphFlags.SHARED;
  }

  @Override
  GraphRegressionModel model(StoredModel stored) {
    return new GraphRegressionModel(uid(), stored);
  }

  @Override
  List<OutputColumn> added(Labels.Type labels) {
    return OutputColumn.ofNumber(getPredictionCol());
  }
}
