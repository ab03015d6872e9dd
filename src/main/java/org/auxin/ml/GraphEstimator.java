package org.auxin.ml;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.LearningRate;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.graph.GraphFlags;
import org.auxin.graph.GraphOptions;
import org.auxin.graph.GraphPlan;
import org.auxin.graph.GraphSolver;
import org.auxin.spark.graph.Edges;
import org.auxin.spark.graph.Keys;
import org.auxin.spark.graph.NodeCensus;
import org.auxin.spark.rows.FeatureColumn;
import org.jspecify.annotations.Nullable;

/**
 * Trains a graph network on nodes. The nodes are the DataFrame that is fitted; the edges are a
 * second one, and have no direction. A node with a null label has none. {@code partitions} is the
 * number of communities.
 *
 * <p>Nodes without a features column learn from their other columns, as a table's rows do, and
 * nodes without those from the graph's structure.
 *
 * @param <E> the concrete estimator, which setters return
 * @param <M> its model
 */
public abstract class GraphEstimator<E extends GraphEstimator<E, M>, M extends GraphModel<M>>
    extends AuxinEstimator<E, M> {
  private static final long serialVersionUID = 1L;

  private final Param<String> idCol;
  private final Param<String> srcCol;
  private final Param<String> dstCol;
  private final Param<String> edgeWeightCol;
  private final Param<String> edgesTable;
  private final Param<String> labelCol;
  private final Param<String> splitCol;
  private final Param<String> communityCol;
  private final Param<String> layers;
  private final Param<String> solver;
  private final Param<String> conv;
  private final Param<String> unlabelled;
  private final Param<String> predictionCol;
  private final DoubleParam learningRate;
  private transient @Nullable Dataset<?> edges;

  GraphEstimator(String uid, String labelDoc) {
    super(uid);
    idCol = text("idCol", GraphModel.ID_DOC, "id");
    srcCol = text("srcCol", GraphModel.END_DOC, "src");
    dstCol = text("dstCol", GraphModel.END_DOC, "dst");
    edgeWeightCol = text("edgeWeightCol", GraphModel.WEIGHT_DOC, "weight");
    edgesTable = text("edgesTable", GraphModel.EDGES_DOC, "");
    labelCol = text("labelCol", labelDoc, "label");
    splitCol =
        text(
            "splitCol",
            "train, validation or test for each node, if there is such a column; empty for none",
            "split");
    communityCol = text("communityCol", "your own communities; empty to have them found", "");
    layers = FlagParams.text(this, GraphFlags.LAYERS);
    solver = FlagParams.text(this, GraphFlags.SOLVER);
    conv = FlagParams.text(this, GraphFlags.CONV);
    unlabelled = FlagParams.text(this, GraphFlags.UNLABELLED);
    learningRate = FlagParams.number(this, LearningRate.FLAG);
    predictionCol = text("predictionCol", NetworkModel.PREDICTION_DOC, "prediction");
  }

  /** The edges for {@link #fit(Dataset)}, as a Pipeline calls it. They are never saved. */
  @SuppressWarnings("unchecked") // Each subclass names itself as E.
  public E setEdges(Dataset<?> value) {
    edges = value;
    return (E) this;
  }

  /** Trains on these nodes and the edges of {@link #setEdges}. */
  @Override
  public M fit(Dataset<?> nodes) {
    return fit(nodes, GraphModel.required(edges, getEdgesTable(), nodes));
  }

  /** Trains on a graph. The model starts out with the same edges set. */
  public M fit(Dataset<?> nodes, Dataset<?> edges) {
    transformSchema(nodes.schema());
    String weight = GraphModel.has(edges.schema(), this, edgeWeightCol) ? getEdgeWeightCol() : "";
    Edges table = new Edges(edges, getSrcCol(), getDstCol(), weight);
    return train(() -> new GraphFit(this, nodes.sparkSession()).run(nodes, table)).setEdges(edges);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    validate();
    Keys.text(schema, getIdCol());
    InputOptions.reading(getOptions());
    if (takesVectors(schema)) {
      FeatureColumn.of(schema, getFeaturesCol());
      InputOptions.refuseForVectors(getOptions(), getFeaturesCol(), "Leave them out.");
    }
    return NetworkModel.appended(schema, fields(LabelColumn.of(schema, getLabelCol())));
  }

  @Override
  public E copy(ParamMap extra) {
    E copy = super.copy(extra);
    return edges == null ? copy : copy.setEdges(edges);
  }

  /** The columns that its model adds. */
  abstract List<StructField> fields(LabelColumn label);

  /** Checks the nodes' labels, of which this share is to validate. */
  abstract GraphLabels labels(NodeCensus census, double heldOut, LabelColumn column);

  @Override
  Settings settings() {
    return settings(0);
  }

  /** The settings, with the defaults for so many training nodes. */
  final Settings settings(long trainingNodes) {
    GraphPlan.hiddenLayers(getLayers());
    MethodEntry<GraphSolver> method = GraphSolver.CHOICE.find(getSolver());
    List<Option<?>> known = new ArrayList<>(method.options());
    known.addAll(GraphOptions.ALL);
    Settings asked =
        FlagParams.addGiven(Settings.parse(methodOptions()), this, List.of(LearningRate.FLAG));
    Settings given =
        LearningRate.applied(asked, known, "--solver " + method.name())
            .without(List.of(LearningRate.FLAG.option()));
    GraphSolver chosen = method.create(resolveOptions(given, known));
    String kind = FlagParams.value(this, GraphFlags.CONV);
    if (chosen.isAsPublished() && kind.equals(GraphFlags.SAGE)) {
      throw UserException.of(
          "--solver %s trains only the paper's network. Leave out --conv sage, or choose admm or adam.",
          method.name());
    }
    return FlagParams.addGiven(
            resolveOptions(
                chosen.fitted(given, trainingNodes, this instanceof GraphRegressor), known),
            this,
            ownFlags())
        .without(List.of(LearningRate.FLAG.option()))
        .with("solver", method.name())
        .with("layers", getLayers())
        .with("conv", kind);
  }

  /** The columns from which features are to be made; none if the nodes have a column of vectors. */
  final List<String> plainColumns(StructType schema) {
    List<String> others = List.of(getIdCol(), getLabelCol(), getSplitCol(), getCommunityCol());
    return getFeaturesCol().isEmpty() || takesVectors(schema)
        ? List.of()
        : Arrays.stream(schema.fieldNames()).filter(name -> !others.contains(name)).toList();
  }

  final boolean takesVectors(StructType schema) {
    return !getFeaturesCol().isEmpty() && PlainColumns.takesVectors(this, schema);
  }

  @Override
  final String[] methodOptions() {
    return InputOptions.others(getOptions());
  }

  @Override
  final CallerMessages messages() {
    return super.messages()
        .naming("--task classify", "GraphClassifier")
        .naming("--task regress", "GraphRegressor");
  }

  final boolean usesSplit(StructType schema) {
    return GraphModel.has(schema, this, splitCol);
  }

  public Param<String> idCol() {
    return idCol;
  }

  public String getIdCol() {
    return getOrDefault(idCol);
  }

  public E setIdCol(String value) {
    return with(idCol, value);
  }

  public Param<String> srcCol() {
    return srcCol;
  }

  public String getSrcCol() {
    return getOrDefault(srcCol);
  }

  public E setSrcCol(String value) {
    return with(srcCol, value);
  }

  public Param<String> dstCol() {
    return dstCol;
  }

  public String getDstCol() {
    return getOrDefault(dstCol);
  }

  public E setDstCol(String value) {
    return with(dstCol, value);
  }

  public Param<String> edgeWeightCol() {
    return edgeWeightCol;
  }

  public String getEdgeWeightCol() {
    return getOrDefault(edgeWeightCol);
  }

  public E setEdgeWeightCol(String value) {
    return with(edgeWeightCol, value);
  }

  public Param<String> edgesTable() {
    return edgesTable;
  }

  public String getEdgesTable() {
    return getOrDefault(edgesTable);
  }

  public E setEdgesTable(String value) {
    return with(edgesTable, value);
  }

  public Param<String> labelCol() {
    return labelCol;
  }

  public String getLabelCol() {
    return getOrDefault(labelCol);
  }

  public E setLabelCol(String value) {
    return with(labelCol, value);
  }

  public Param<String> splitCol() {
    return splitCol;
  }

  public String getSplitCol() {
    return getOrDefault(splitCol);
  }

  public E setSplitCol(String value) {
    return with(splitCol, value);
  }

  public Param<String> communityCol() {
    return communityCol;
  }

  public String getCommunityCol() {
    return getOrDefault(communityCol);
  }

  public E setCommunityCol(String value) {
    return with(communityCol, value);
  }

  public Param<String> layers() {
    return layers;
  }

  public String getLayers() {
    return getOrDefault(layers);
  }

  public E setLayers(String value) {
    return with(layers, value);
  }

  public Param<String> solver() {
    return solver;
  }

  public String getSolver() {
    return getOrDefault(solver);
  }

  public E setSolver(String value) {
    return with(solver, value);
  }

  public Param<String> conv() {
    return conv;
  }

  public String getConv() {
    return getOrDefault(conv);
  }

  public E setConv(String value) {
    return with(conv, value);
  }

  public Param<String> unlabelled() {
    return unlabelled;
  }

  public String getUnlabelled() {
    return getOrDefault(unlabelled);
  }

  public E setUnlabelled(String value) {
    return with(unlabelled, value);
  }

  public Param<String> predictionCol() {
    return predictionCol;
  }

  public String getPredictionCol() {
    return getOrDefault(predictionCol);
  }

  public E setPredictionCol(String value) {
    return with(predictionCol, value);
  }

  public DoubleParam learningRate() {
    return learningRate;
  }

  public double getLearningRate() {
    return (Double) getOrDefault(learningRate);
  }

  /** Sets the learning rate of the solver {@code adam}; the ADMM solvers have none. */
  public E setLearningRate(double value) {
    return with(learningRate, value);
  }
}
