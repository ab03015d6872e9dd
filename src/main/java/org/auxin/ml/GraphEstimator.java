package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.LearningRate;
import org.auxin.config.Settings;
import org.auxin.graph.GraphFlags;
import org.auxin.job.LabelColumn;
import org.auxin.job.OutputColumn;
import org.auxin.job.graph.GraphJob;
import org.auxin.job.plan.GraphTrials;
import org.auxin.model.format.Labels;
import org.auxin.spark.graph.Edges;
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
    splitCol = text("splitCol", GraphModel.SPLIT_DOC, "split");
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
    return train(() -> job().fit(nodes, edges(edges))).setEdges(edges);
  }

  /**
   * Predicts the time of a round on more workers, from a few on the whole graph, as {@code auxin
   * plan graph} does.
   */
  public Plan plan(Dataset<?> nodes, Dataset<?> edges) {
    transformSchema(nodes.schema());
    return new Plan(run(() -> new GraphTrials(job()).run(nodes, edges(edges))));
  }

  @Override
  public StructType transformSchema(StructType schema) {
    validate();
    job().check(schema);
    return OutputColumn.appended(schema, added(LabelColumn.of(schema, getLabelCol()).type()));
  }

  @Override
  public E copy(ParamMap extra) {
    E copy = super.copy(extra);
    return edges == null ? copy : copy.setEdges(edges);
  }

  /** The columns that its model adds. */
  abstract List<OutputColumn> added(Labels.Type labels);

  @Override
  final Settings settings() {
    return job().settings(0);
  }

  private GraphJob job() {
    return new GraphJob(
        arguments(),
        this instanceof GraphRegressor,
        getIdCol(),
        FlagParams.name(this, featuresCol()),
        getLabelCol(),
        FlagParams.name(this, splitCol),
        getCommunityCol(),
        progress());
  }

  private Edges edges(Dataset<?> table) {
    return new Edges(
        table, getSrcCol(), getDstCol(), FlagParams.name(this, edgeWeightCol).in(table.schema()));
  }

  @Override
  final CallerMessages messages() {
    return super.messages()
        .naming("--task classify", "GraphClassifier")
        .naming("--task regress", "GraphRegressor");
  }

  public Param<String> idCol() {
    return idCol;
  }

  public String getIdCol() {
    return getOrDefault(idCol);
  }

  /** Names the column of the nodes' ids; by default {@code id}. */
  public E setIdCol(String value) {
    return with(idCol, value);
  }

  public Param<String> srcCol() {
    return srcCol;
  }

  public String getSrcCol() {
    return getOrDefault(srcCol);
  }

  /** Names the edges' column with the id of one end; by default {@code src}. */
  public E setSrcCol(String value) {
    return with(srcCol, value);
  }

  public Param<String> dstCol() {
    return dstCol;
  }

  public String getDstCol() {
    return getOrDefault(dstCol);
  }

  /** Names the edges' column with the id of the other end; by default {@code dst}. */
  public E setDstCol(String value) {
    return with(dstCol, value);
  }

  public Param<String> edgeWeightCol() {
    return edgeWeightCol;
  }

  public String getEdgeWeightCol() {
    return getOrDefault(edgeWeightCol);
  }

  /** Names the edges' column of weights; empty for none. */
  public E setEdgeWeightCol(String value) {
    return with(edgeWeightCol, value);
  }

  public Param<String> edgesTable() {
    return edgesTable;
  }

  public String getEdgesTable() {
    return getOrDefault(edgesTable);
  }

  /** Names a table or view with the edges, for where no DataFrame of them is given. */
  public E setEdgesTable(String value) {
    return with(edgesTable, value);
  }

  public Param<String> labelCol() {
    return labelCol;
  }

  public String getLabelCol() {
    return getOrDefault(labelCol);
  }

  /** Names the column of labels; by default {@code label}. */
  public E setLabelCol(String value) {
    return with(labelCol, value);
  }

  public Param<String> splitCol() {
    return splitCol;
  }

  public String getSplitCol() {
    return getOrDefault(splitCol);
  }

  /** Names the column that marks nodes as train, validation or test; empty for none. */
  public E setSplitCol(String value) {
    return with(splitCol, value);
  }

  public Param<String> communityCol() {
    return communityCol;
  }

  public String getCommunityCol() {
    return getOrDefault(communityCol);
  }

  /** Names a column with your own communities; empty to have them found. */
  public E setCommunityCol(String value) {
    return with(communityCol, value);
  }

  public Param<String> layers() {
    return layers;
  }

  public String getLayers() {
    return getOrDefault(layers);
  }

  /** Sets the hidden layers, such as {@code 256,128}. */
  public E setLayers(String value) {
    return with(layers, value);
  }

  public Param<String> solver() {
    return solver;
  }

  public String getSolver() {
    return getOrDefault(solver);
  }

  /** Chooses how to train, such as {@code admm} or {@code adam}. */
  public E setSolver(String value) {
    return with(solver, value);
  }

  public Param<String> conv() {
    return conv;
  }

  public String getConv() {
    return getOrDefault(conv);
  }

  /** Chooses the convolution: {@code auto}, {@code gcn} or {@code sage}. */
  public E setConv(String value) {
    return with(conv, value);
  }

  public Param<String> unlabelled() {
    return unlabelled;
  }

  public String getUnlabelled() {
    return getOrDefault(unlabelled);
  }

  /** Sets the label that means that a node has none, such as -1. */
  public E setUnlabelled(String value) {
    return with(unlabelled, value);
  }

  public Param<String> predictionCol() {
    return predictionCol;
  }

  public String getPredictionCol() {
    return getOrDefault(predictionCol);
  }

  /** Names the column to add for predictions; empty for none. */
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
