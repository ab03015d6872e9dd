package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.auxin.config.Flag;
import org.auxin.graph.GraphFlags;
import org.auxin.job.OutputColumn;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredModel;

/** Trains a graph network to classify nodes. */
public final class GraphClassifier
    extends GraphEstimator<GraphClassifier, GraphClassificationModel> {
  private static final long serialVersionUID = 1L;

  private final Param<String> classWeight;
  private final Param<String> rawPredictionCol;
  private final Param<String> probabilityCol;

  public GraphClassifier() {
    this(StagePersistence.newUid("graphClassifier"));
  }

  public GraphClassifier(String uid) {
    super(uid, "the nodes' classes: numbers, text or booleans");
    classWeight = FlagParams.text(this, GraphFlags.CLASS_WEIGHT);
    rawPredictionCol =
        text("rawPredictionCol", NetworkClassificationModel.RAW_DOC, "rawPrediction");
    probabilityCol =
        text("probabilityCol", NetworkClassificationModel.PROBABILITY_DOC, "probability");
  }

  public static MLReader<GraphClassifier> read() {
    return StagePersistence.estimatorReader(GraphClassifier::new);
  }

  public static GraphClassifier load(String path) {
    return read().load(path);
  }

  @Override
  List<Flag<?>> ownFlags() {
    return GraphFlags.ALL;
  }

  @Override
  GraphClassificationModel model(StoredModel stored) {
    return new GraphClassificationModel(uid(), stored);
  }

  @Override
  List<OutputColumn> added(Labels.Type labels) {
    return OutputColumn.ofClasses(
        new Labels(List.of(), labels),
        getRawPredictionCol(),
        getProbabilityCol(),
        getPredictionCol(),
        "");
  }

  public Param<String> classWeight() {
    return classWeight;
  }

  public String getClassWeight() {
    return getOrDefault(classWeight);
  }

  /** With {@code balanced}, every class gets the same total weight in the loss. */
  public GraphClassifier setClassWeight(String value) {
    return with(classWeight, value);
  }

  public Param<String> rawPredictionCol() {
    return rawPredictionCol;
  }

  public String getRawPredictionCol() {
    return getOrDefault(rawPredictionCol);
  }

  /** Names the column to add for the score of each class; empty for none. */
  public GraphClassifier setRawPredictionCol(String value) {
    return with(rawPredictionCol, value);
  }

  public Param<String> probabilityCol() {
    return probabilityCol;
  }

  public String getProbabilityCol() {
    return getOrDefault(probabilityCol);
  }

  /** Names the column to add for the probability of each class; empty for none. */
  public GraphClassifier setProbabilityCol(String value) {
    return with(probabilityCol, value);
  }

  // Compiled callers look for these methods with these results.

  @Override
  public GraphClassifier setEdges(Dataset<?> value) {
    return super.setEdges(value);
  }

  @Override
  public GraphClassifier setIdCol(String value) {
    return super.setIdCol(value);
  }

  @Override
  public GraphClassifier setSrcCol(String value) {
    return super.setSrcCol(value);
  }

  @Override
  public GraphClassifier setDstCol(String value) {
    return super.setDstCol(value);
  }

  @Override
  public GraphClassifier setLabelCol(String value) {
    return super.setLabelCol(value);
  }

  @Override
  public GraphClassifier setSplitCol(String value) {
    return super.setSplitCol(value);
  }

  @Override
  public GraphClassifier setCommunityCol(String value) {
    return super.setCommunityCol(value);
  }

  @Override
  public GraphClassifier setLayers(String value) {
    return super.setLayers(value);
  }

  @Override
  public GraphClassifier setSolver(String value) {
    return super.setSolver(value);
  }

  @Override
  public GraphClassifier setLearningRate(double value) {
    return super.setLearningRate(value);
  }

  @Override
  public GraphClassifier setPredictionCol(String value) {
    return super.setPredictionCol(value);
  }

  @Override
  public GraphClassificationModel fit(Dataset<?> nodes) {
    return super.fit(nodes);
  }

  @Override
  public GraphClassificationModel fit(Dataset<?> nodes, Dataset<?> edges) {
    return super.fit(nodes, edges);
  }

  @Override
  public GraphClassifier copy(ParamMap extra) {
    return super.copy(extra);
  }
}
