package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.types.StructField;
import org.auxin.config.Flag;
import org.auxin.graph.GraphFlags;
import org.auxin.model.format.StoredModel;
import org.auxin.spark.graph.NodeCensus;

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
  List<StructField> fields(LabelColumn label) {
    return GraphRegressionModel.fields(getPredictionCol());
  }

  @Override
  GraphLabels labels(NodeCensus census, double heldOut, LabelColumn column) {
    return GraphLabels.ofNumbers(census, heldOut);
  }
}
