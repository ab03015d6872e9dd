package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.auxin.error.UserException;
import org.auxin.job.OutputColumn;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;

/** A trained {@link GraphClassifier}. Its vectors have one entry for each of {@link #labels}. */
public final class GraphClassificationModel extends GraphModel<GraphClassificationModel> {
  private static final long serialVersionUID = 1L;

  private final Param<String> rawPredictionCol;
  private final Param<String> probabilityCol;

  /**
   * An empty model, which Spark Connect needs to find the class. Use {@code fit} or {@link #load}.
   */
  public GraphClassificationModel() {
    this(StagePersistence.newUid("graph"), StoredModel.NONE);
  }

  GraphClassificationModel(String uid, StoredModel stored) {
    super(uid, stored);
    if (!stored.isEmpty() && !contents().isClassifier()) {
      throw new UserException("This model is a regression. Load it with GraphRegressionModel.");
    }
    rawPredictionCol =
        text("rawPredictionCol", NetworkClassificationModel.RAW_DOC, "rawPrediction");
    probabilityCol =
        text("probabilityCol", NetworkClassificationModel.PROBABILITY_DOC, "probability");
  }

  public static MLReader<GraphClassificationModel> read() {
    return StagePersistence.modelReader(StoredGraph.KIND, GraphClassificationModel::new);
  }

  public static GraphClassificationModel load(String path) {
    return read().load(path);
  }

  @Override
  GraphClassificationModel blank() {
    return new GraphClassificationModel(uid(), stored);
  }

  /** The classes as text, sorted by value if all are numbers. */
  public String[] labels() {
    return contents().labels().names().toArray(new String[0]);
  }

  @Override
  List<OutputColumn> added() {
    return OutputColumn.ofClasses(
        contents().labels(), getRawPredictionCol(), getProbabilityCol(), getPredictionCol(), "");
  }

  public Param<String> rawPredictionCol() {
    return rawPredictionCol;
  }

  public String getRawPredictionCol() {
    return getOrDefault(rawPredictionCol);
  }

  /** Names the column to add for the score of each class; empty for none. */
  public GraphClassificationModel setRawPredictionCol(String value) {
    return with(rawPredictionCol, value);
  }

  public Param<String> probabilityCol() {
    return probabilityCol;
  }

  public String getProbabilityCol() {
    return getOrDefault(probabilityCol);
  }

  /** Names the column to add for the probability of each class; empty for none. */
  public GraphClassificationModel setProbabilityCol(String value) {
    return with(probabilityCol, value);
  }

  // Compiled callers look for these setters with this class as their result.

  @Override
  public GraphClassificationModel setEdges(Dataset<?> value) {
    return super.setEdges(value);
  }

  @Override
  public GraphClassificationModel setIdCol(String value) {
    return super.setIdCol(value);
  }

  @Override
  public GraphClassificationModel setSrcCol(String value) {
    return super.setSrcCol(value);
  }

  @Override
  public GraphClassificationModel setDstCol(String value) {
    return super.setDstCol(value);
  }

  @Override
  public GraphClassificationModel setPredictionCol(String value) {
    return super.setPredictionCol(value);
  }

  @Override
  public GraphClassificationModel setPartitions(int value) {
    return super.setPartitions(value);
  }

  @Override
  public GraphClassificationModel setVerbose(boolean value) {
    return super.setVerbose(value);
  }
}
