package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.CommonFlags;
import org.auxin.error.UserException;
import org.auxin.job.OutputColumn;
import org.auxin.job.evaluate.GraphEvaluation;
import org.auxin.job.graph.GraphPredictions;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Progress;
import org.auxin.spark.graph.Edges;
import org.jspecify.annotations.Nullable;

/**
 * A trained graph network, for its training graph or any other with the same features.
 *
 * @param <M> the concrete model, which setters return
 */
public abstract class GraphModel<M extends GraphModel<M>> extends AuxinModel<M> {
  static final String ID_DOC = "the nodes' ids: numbers or text";
  static final String END_DOC = "the id of one end of each edge";
  static final String WEIGHT_DOC = "the edges' weights, if there is such a column; empty for none";
  static final String SPLIT_DOC =
      "train, validation or test for each node, if there is such a column; empty for none";
  static final String EDGES_DOC =
      "a table or view with the edges, for where no DataFrame of them is given";

  private static final long serialVersionUID = 1L;

  private final Param<String> idCol;
  private final Param<String> srcCol;
  private final Param<String> dstCol;
  private final Param<String> edgeWeightCol;
  private final Param<String> edgesTable;
  private final Param<String> labelCol;
  private final Param<String> splitCol;
  private final Param<String> predictionCol;
  private final Param<String> embeddingCol;
  private final IntParam partitions;
  private final BooleanParam verbose;
  private transient @Nullable Dataset<?> edges;

  GraphModel(String uid, StoredModel stored) {
    super(uid, stored);
    idCol = text("idCol", ID_DOC, "id");
    srcCol = text("srcCol", END_DOC, "src");
    dstCol = text("dstCol", END_DOC, "dst");
    edgeWeightCol = text("edgeWeightCol", WEIGHT_DOC, "weight");
    edgesTable = text("edgesTable", EDGES_DOC, "");
    labelCol = text("labelCol", "the column of labels, for evaluate", "label");
    splitCol = text("splitCol", SPLIT_DOC, "split");
    predictionCol = text("predictionCol", NetworkModel.PREDICTION_DOC, "prediction");
    embeddingCol = text("embeddingCol", NetworkModel.EMBEDDING_DOC, "");
    partitions = new IntParam(uid, "partitions", "communities; 0 to go by the graph's size");
    verbose = new BooleanParam(uid, "verbose", "print warnings to standard error, not to the log");
    setDefault(partitions, 0);
    setDefault(verbose, false);
  }

  /** The length of a node's features; 0 if the model was trained on the graph's structure alone. */
  public int numFeatures() {
    return contents().encoding().features();
  }

  /** The edges for {@link #transform(Dataset)}, as a Pipeline calls it. They are never saved. */
  @SuppressWarnings("unchecked") // Each subclass names itself as M.
  public M setEdges(Dataset<?> value) {
    edges = value;
    return (M) this;
  }

  /** Predicts for these nodes and the edges of {@link #setEdges}. */
  @Override
  public Dataset<Row> transform(Dataset<?> nodes) {
    return transform(nodes, required(edges, getEdgesTable(), nodes));
  }

  /**
   * Adds predictions to a graph's nodes, which come back in any order. Unlike most transformers it
   * runs Spark jobs at once, and it leaves nothing cached.
   */
  public Dataset<Row> transform(Dataset<?> nodes, Dataset<?> edges) {
    return messages()
        .call(() -> predictions().addTo(nodes, edges(edges), added(), getEmbeddingCol()));
  }

  /**
   * The model's quality on the test nodes, or on all if there is no split, with the edges of {@link
   * #setEdges}.
   */
  public Evaluation evaluate(Dataset<?> nodes) {
    return evaluate(nodes, null, "");
  }

  /**
   * The same on any graph, as {@code auxin evaluate} gives it.
   *
   * @param graphEdges null for those of {@link #setEdges}
   * @param split the nodes to judge: {@code test}, {@code validation}, {@code train} or {@code
   *     all}; empty for the default
   */
  public Evaluation evaluate(Dataset<?> nodes, @Nullable Dataset<?> graphEdges, String split) {
    Edges used = edges(graphEdges == null ? required(edges, getEdgesTable(), nodes) : graphEdges);
    return evaluation(
        () ->
            new GraphEvaluation(
                    predictions(),
                    trainedLabel(labelCol, nodes.schema()),
                    FlagParams.name(this, splitCol).in(nodes.schema()))
                .measure(nodes, used, split));
  }

  @Override
  public StructType transformSchema(StructType schema) {
    return predictions().addedTo(schema, added(), getEmbeddingCol());
  }

  @Override
  public M copy(ParamMap extra) {
    M copy = super.copy(extra);
    return edges == null ? copy : copy.setEdges(edges);
  }

  /** The columns for predictions, of which those without a name are not added. */
  abstract List<OutputColumn> added();

  final StoredGraph contents() {
    return StoredGraph.of(stored);
  }

  static Dataset<?> required(@Nullable Dataset<?> edges, String table, Dataset<?> nodes) {
    if (edges == null && !table.isEmpty()) {
      return nodes.sparkSession().table(table);
    }
    if (edges == null) {
      throw new UserException(
          "A graph needs edges. Pass them as a second DataFrame, or call setEdges.");
    }
    return edges;
  }

  @Override
  CallerMessages messages() {
    return new CallerMessages(CommonFlags.ALL).naming("--split", "split");
  }

  @Override
  Progress progress() {
    return messages().progress(getClass(), getVerbose());
  }

  private GraphPredictions predictions() {
    return new GraphPredictions(stored, input(), getIdCol(), getPartitions());
  }

  /** A model that was trained on no weights ignores any. */
  private Edges edges(Dataset<?> table) {
    return new Edges(
        table,
        getSrcCol(),
        getDstCol(),
        contents().weighted() ? FlagParams.name(this, edgeWeightCol).in(table.schema()) : "");
  }

  public Param<String> labelCol() {
    return labelCol;
  }

  public String getLabelCol() {
    return getOrDefault(labelCol);
  }

  /** Names the column of labels for {@link #evaluate}; by default, that of training. */
  public M setLabelCol(String value) {
    return with(labelCol, value);
  }

  public Param<String> splitCol() {
    return splitCol;
  }

  public String getSplitCol() {
    return getOrDefault(splitCol);
  }

  /** Names the column that marks nodes as train, validation or test for {@link #evaluate}. */
  public M setSplitCol(String value) {
    return with(splitCol, value);
  }

  public Param<String> idCol() {
    return idCol;
  }

  public String getIdCol() {
    return getOrDefault(idCol);
  }

  /** Names the column of the nodes' ids; by default {@code id}. */
  public M setIdCol(String value) {
    return with(idCol, value);
  }

  public Param<String> srcCol() {
    return srcCol;
  }

  public String getSrcCol() {
    return getOrDefault(srcCol);
  }

  /** Names the edges' column with the id of one end; by default {@code src}. */
  public M setSrcCol(String value) {
    return with(srcCol, value);
  }

  public Param<String> dstCol() {
    return dstCol;
  }

  public String getDstCol() {
    return getOrDefault(dstCol);
  }

  /** Names the edges' column with the id of the other end; by default {@code dst}. */
  public M setDstCol(String value) {
    return with(dstCol, value);
  }

  public Param<String> edgeWeightCol() {
    return edgeWeightCol;
  }

  public String getEdgeWeightCol() {
    return getOrDefault(edgeWeightCol);
  }

  /** Names the edges' column of weights; empty for none. */
  public M setEdgeWeightCol(String value) {
    return with(edgeWeightCol, value);
  }

  public Param<String> edgesTable() {
    return edgesTable;
  }

  public String getEdgesTable() {
    return getOrDefault(edgesTable);
  }

  /** Names a table or view with the edges, for where no DataFrame of them is given. */
  public M setEdgesTable(String value) {
    return with(edgesTable, value);
  }

  public Param<String> predictionCol() {
    return predictionCol;
  }

  public String getPredictionCol() {
    return getOrDefault(predictionCol);
  }

  /** Names the column to add for predictions; empty for none. */
  public M setPredictionCol(String value) {
    return with(predictionCol, value);
  }

  public Param<String> embeddingCol() {
    return embeddingCol;
  }

  public String getEmbeddingCol() {
    return getOrDefault(embeddingCol);
  }

  /** Names the column to add for the last hidden layer's vector; empty for none. */
  public M setEmbeddingCol(String value) {
    return with(embeddingCol, value);
  }

  public IntParam partitions() {
    return partitions;
  }

  public int getPartitions() {
    return (Integer) getOrDefault(partitions);
  }

  /** Sets the number of communities; 0 goes by the graph's size. */
  public M setPartitions(int value) {
    return with(partitions, value);
  }

  public BooleanParam verbose() {
    return verbose;
  }

  public boolean getVerbose() {
    return (Boolean) getOrDefault(verbose);
  }

  /** Prints progress and warnings to standard error, and not to the log. */
  public M setVerbose(boolean value) {
    return with(verbose, value);
  }
}
