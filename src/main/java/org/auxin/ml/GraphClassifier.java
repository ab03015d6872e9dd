package org.auxin.ml;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Flag;
import org.auxin.config.LearningRate;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.graph.GraphFlags;
import org.auxin.graph.GraphOptions;
import org.auxin.graph.GraphSolver;
import org.auxin.graph.GraphTrainer;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredModel;
import org.auxin.spark.FeatureColumn;
import org.auxin.spark.graph.Keys;
import org.jspecify.annotations.Nullable;

/**
 * Trains a graph convolutional network to classify nodes. The nodes are the DataFrame that is
 * fitted; the edges are a second one, and have no direction. A node with a null label has none.
 * {@code partitions} is the number of communities.
 */
public final class GraphClassifier
    extends AuxinEstimator<GraphClassifier, GraphClassificationModel> {
  private static final long serialVersionUID = 1L;

  private final Param<String> idCol;
  private final Param<String> srcCol;
  private final Param<String> dstCol;
  private final Param<String> labelCol;
  private final Param<String> splitCol;
  private final Param<String> communityCol;
  private final Param<String> layers;
  private final Param<String> solver;
  private final DoubleParam learningRate;
  private final Param<String> predictionCol;
  private final Param<String> rawPredictionCol;
  private final Param<String> probabilityCol;
  private transient @Nullable Dataset<?> edges;

  public GraphClassifier() {
    this(StagePersistence.newUid("graphClassifier"));
  }

  public GraphClassifier(String uid) {
    super(uid);
    idCol = text("idCol", GraphClassificationModel.ID_DOC, "id");
    srcCol = text("srcCol", GraphClassificationModel.END_DOC, "src");
    dstCol = text("dstCol", GraphClassificationModel.END_DOC, "dst");
    labelCol = text("labelCol", "the nodes' classes: numbers, text or booleans", "label");
    splitCol =
        text(
            "splitCol",
            "train, validation or test for each node, if there is such a column; empty for none",
            "split");
    communityCol = text("communityCol", "your own communities; empty to have them found", "");
    layers = FlagParams.text(this, GraphFlags.LAYERS);
    solver = FlagParams.text(this, GraphFlags.SOLVER);
    learningRate = FlagParams.number(this, LearningRate.FLAG);
    predictionCol = text("predictionCol", NetworkModel.PREDICTION_DOC, "prediction");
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

  /** The edges for {@link #fit(Dataset)}, as a Pipeline calls it. They are never saved. */
  public GraphClassifier setEdges(Dataset<?> value) {
    edges = value;
    return this;
  }

  /** Trains on these nodes and the edges of {@link #setEdges}. */
  @Override
  public GraphClassificationModel fit(Dataset<?> nodes) {
    return fit(nodes, GraphClassificationModel.required(edges));
  }

  /** Trains on a graph. The model starts out with the same edges set. */
  public GraphClassificationModel fit(Dataset<?> nodes, Dataset<?> edges) {
    transformSchema(nodes.schema());
    FeatureColumn.field(edges.schema(), getSrcCol());
    FeatureColumn.field(edges.schema(), getDstCol());
    return train(() -> new GraphFit(this).run(nodes, edges)).setEdges(edges);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    validate();
    Keys.of(schema, getIdCol());
    FeatureColumn.of(schema, getFeaturesCol());
    Labels.Type type = LabelColumn.of(schema, getLabelCol()).type();
    return NetworkModel.appended(
        schema,
        NetworkClassificationModel.fields(
            getRawPredictionCol(), getProbabilityCol(), getPredictionCol(), type));
  }

  @Override
  public GraphClassifier copy(ParamMap extra) {
    GraphClassifier copy = super.copy(extra);
    copy.edges = edges;
    return copy;
  }

  @Override
  List<Flag<?>> ownFlags() {
    return GraphFlags.ALL;
  }

  @Override
  GraphClassificationModel model(StoredModel stored) {
    return new GraphClassificationModel(uid(), stored);
  }

  /** The options and the learning rate as the user gave them. */
  Settings given() {
    return FlagParams.addGiven(Settings.parse(getOptions()), this, List.of(LearningRate.FLAG));
  }

  @Override
  Settings settings() {
    GraphTrainer.hiddenLayers(getLayers());
    MethodEntry<GraphSolver> method = GraphSolver.CHOICE.find(getSolver());
    List<Option<?>> known = new ArrayList<>(method.options());
    known.addAll(GraphOptions.ALL);
    Settings given = LearningRate.applied(given(), known, "--solver " + method.name());
    Settings options = resolveOptions(given.without(List.of(LearningRate.FLAG.option())), known);
    return options
        .with("solver", method.name())
        .with("layers", getLayers())
        .with("rounds", getRounds() < 0 ? method.create(options).rounds() : getRounds());
  }

  /** A split column that the user named must be there; the default one need not. */
  boolean usesSplit(StructType schema) {
    if (isSet(splitCol) && !getSplitCol().isEmpty()) {
      FeatureColumn.field(schema, getSplitCol());
    }
    return Arrays.asList(schema.fieldNames()).contains(getSplitCol());
  }

  public Param<String> idCol() {
    return idCol;
  }

  public String getIdCol() {
    return getOrDefault(idCol);
  }

  public GraphClassifier setIdCol(String value) {
    return with(idCol, value);
  }

  public Param<String> srcCol() {
    return srcCol;
  }

  public String getSrcCol() {
    return getOrDefault(srcCol);
  }

  public GraphClassifier setSrcCol(String value) {
    return with(srcCol, value);
  }

  public Param<String> dstCol() {
    return dstCol;
  }

  public String getDstCol() {
    return getOrDefault(dstCol);
  }

  public GraphClassifier setDstCol(String value) {
    return with(dstCol, value);
  }

  public Param<String> labelCol() {
    return labelCol;
  }

  public String getLabelCol() {
    return getOrDefault(labelCol);
  }

  public GraphClassifier setLabelCol(String value) {
    return with(labelCol, value);
  }

  public Param<String> splitCol() {
    return splitCol;
  }

  public String getSplitCol() {
    return getOrDefault(splitCol);
  }

  public GraphClassifier setSplitCol(String value) {
    return with(splitCol, value);
  }

  public Param<String> communityCol() {
    return communityCol;
  }

  public String getCommunityCol() {
    return getOrDefault(communityCol);
  }

  public GraphClassifier setCommunityCol(String value) {
    return with(communityCol, value);
  }

  public Param<String> layers() {
    return layers;
  }

  public String getLayers() {
    return getOrDefault(layers);
  }

  public GraphClassifier setLayers(String value) {
    return with(layers, value);
  }

  public Param<String> solver() {
    return solver;
  }

  public String getSolver() {
    return getOrDefault(solver);
  }

  public GraphClassifier setSolver(String value) {
    return with(solver, value);
  }

  public DoubleParam learningRate() {
    return learningRate;
  }

  public double getLearningRate() {
    return (Double) getOrDefault(learningRate);
  }

  /** Sets the learning rate of the solver {@code adam}; the ADMM solvers have none. */
  public GraphClassifier setLearningRate(double value) {
    return with(learningRate, value);
  }

  public Param<String> predictionCol() {
    return predictionCol;
  }

  public String getPredictionCol() {
    return getOrDefault(predictionCol);
  }

  public GraphClassifier setPredictionCol(String value) {
    return with(predictionCol, value);
  }

  public Param<String> rawPredictionCol() {
    return rawPredictionCol;
  }

  public String getRawPredictionCol() {
    return getOrDefault(rawPredictionCol);
  }

  public GraphClassifier setRawPredictionCol(String value) {
    return with(rawPredictionCol, value);
  }

  public Param<String> probabilityCol() {
    return probabilityCol;
  }

  public String getProbabilityCol() {
    return getOrDefault(probabilityCol);
  }

  public GraphClassifier setProbabilityCol(String value) {
    return with(probabilityCol, value);
  }
}
