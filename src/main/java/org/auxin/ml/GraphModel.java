package org.auxin.ml;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.param.Params;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;
import org.auxin.config.CommonFlags;
import org.auxin.error.UserException;
import org.auxin.graph.prepare.LinkedGraph;
import org.auxin.graph.prepare.NodeShards;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.math.Matrix;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Progress;
import org.auxin.spark.Failures;
import org.auxin.spark.graph.Edges;
import org.auxin.spark.graph.Keys;
import org.auxin.spark.graph.NodeCensus;
import org.auxin.spark.graph.NodePredictions;
import org.auxin.spark.graph.Nodes;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rows.FeatureColumn;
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
  static final String EDGES_DOC =
      "a table or view with the edges, for where no DataFrame of them is given";

  private static final long serialVersionUID = 1L;

  /** A graph is cut no finer than this to use more cores, and no coarser than the next. */
  private static final int MIN_NODES = 50_000;

  private static final int MAX_NODES = 250_000;

  private final Param<String> idCol;
  private final Param<String> srcCol;
  private final Param<String> dstCol;
  private final Param<String> edgeWeightCol;
  private final Param<String> edgesTable;
  private final Param<String> predictionCol;
  private final Param<String> embeddingCol;
  private final IntParam partitions;
  private final BooleanParam verbose;
  private transient @Nullable Dataset<?> edges;

  /** Makes the cells of {@link #fields} from a node's outputs, in a task. */
  interface Decoder extends Serializable {
    List<Object> cells(float[] outputs);
  }

  GraphModel(String uid, StoredModel stored) {
    super(uid, stored);
    idCol = text("idCol", ID_DOC, "id");
    srcCol = text("srcCol", END_DOC, "src");
    dstCol = text("dstCol", END_DOC, "dst");
    edgeWeightCol = text("edgeWeightCol", WEIGHT_DOC, "weight");
    edgesTable = text("edgesTable", EDGES_DOC, "");
    predictionCol = text("predictionCol", NetworkModel.PREDICTION_DOC, "prediction");
    embeddingCol =
        text(
            "embeddingCol",
            "the column to add for the last hidden layer's vector; empty for none",
            "");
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
    String key = FeatureColumn.unusedName(transformSchema(nodes.schema()), "key");
    StructType schema = new StructType().add(key, DataTypes.StringType);
    List<StructField> fields = allFields();
    int[] wanted =
        IntStream.range(0, fields.size()).filter(i -> !fields.get(i).name().isEmpty()).toArray();
    for (int i : wanted) {
      schema = schema.add(fields.get(i));
    }
    Decoder decoder = decoder();
    JavaRDD<Row> rows =
        Failures.unwrapped(() -> outputs(nodes, edges)).map(node -> row(node, decoder, wanted));
    Dataset<Row> predictions = nodes.sparkSession().createDataFrame(rows, schema);
    return nodes
        .join(
            predictions.hint("merge"),
            Keys.text(nodes.schema(), getIdCol()).equalTo(functions.col(key)))
        .drop(key);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    Keys.text(schema, getIdCol());
    if (numFeatures() > 0) {
      ModelFeatures.of(this, schema);
    }
    return NetworkModel.appended(schema, allFields());
  }

  @Override
  public M copy(ParamMap extra) {
    M copy = super.copy(extra);
    return edges == null ? copy : copy.setEdges(edges);
  }

  /** The columns for predictions, of which those without a name are not added. */
  abstract List<StructField> fields();

  abstract Decoder decoder();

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

  /** Whether an optional column is there. One that the user named must be; the default need not. */
  static boolean has(StructType schema, Params stage, Param<String> column) {
    String name = stage.getOrDefault(column);
    if (stage.isSet(column) && !name.isEmpty()) {
      FeatureColumn.field(schema, name);
    }
    return Arrays.asList(schema.fieldNames()).contains(name);
  }

  /** The fewest communities that keep each small enough for a task. */
  static int leastPartitions(NodeCensus census) {
    return (int) (census.nodes() / MAX_NODES + 1);
  }

  private JavaRDD<NodePredictions.Node> outputs(Dataset<?> given, Dataset<?> links) {
    Progress warnings = new CallerMessages(CommonFlags.ALL).progress(getClass(), getVerbose());
    StoredGraph model = contents();
    boolean weighted = model.weighted() && has(links.schema(), this, edgeWeightCol);
    if (model.weighted() && !weighted) {
      warnings.warn(
          "the model was trained on weighted edges, but these have no weights. Each counts as 1.");
    }
    FeatureSource source =
        numFeatures() == 0 ? null : ModelFeatures.checked(this, given, getVerbose());
    Dataset<?> table = source == null ? given : source.addTo(given);
    FeatureColumn features = source == null ? null : source.form();
    Scratch scratch = new Scratch(StorageLevel.MEMORY_AND_DISK());
    try {
      Nodes nodes =
          new Nodes(table, Nodes.Columns.unlabelled(getIdCol(), features), numFeatures(), scratch);
      int cores = table.sparkSession().sparkContext().defaultParallelism();
      int fitting =
          Math.max(
              (int) Math.min(cores, nodes.census().nodes() / MIN_NODES),
              leastPartitions(nodes.census()));
      NodeShards shards = nodes.shards(getPartitions() > 0 ? getPartitions() : fitting);
      LinkedGraph graph =
          new Edges(links, getSrcCol(), getDstCol(), weighted ? getEdgeWeightCol() : "")
              .link(shards, LinkedGraph.hubDegree(shards.ranges()), scratch, warnings);
      return NodePredictions.of(graph, model, stored.seed(), !getEmbeddingCol().isEmpty());
    } finally {
      // The result still needs the shuffles; Spark drops them along with it.
      scratch.uncache();
    }
  }

  private List<StructField> allFields() {
    StructField embedding =
        new StructField(getEmbeddingCol(), SQLDataTypes.VectorType(), false, Metadata.empty());
    return Stream.concat(fields().stream(), Stream.of(embedding)).toList();
  }

  private static Row row(NodePredictions.Node node, Decoder decoder, int[] wanted) {
    List<Object> cells = new ArrayList<>(decoder.cells(node.outputs()));
    cells.add(Vectors.dense(new Matrix(node.hidden(), 0, 1, node.hidden().length).toDoubles()));
    return RowFactory.create(
        Stream.concat(Stream.of(node.id()), Arrays.stream(wanted).mapToObj(cells::get)).toArray());
  }

  public Param<String> idCol() {
    return idCol;
  }

  public String getIdCol() {
    return getOrDefault(idCol);
  }

  public M setIdCol(String value) {
    return with(idCol, value);
  }

  public Param<String> srcCol() {
    return srcCol;
  }

  public String getSrcCol() {
    return getOrDefault(srcCol);
  }

  public M setSrcCol(String value) {
    return with(srcCol, value);
  }

  public Param<String> dstCol() {
    return dstCol;
  }

  public String getDstCol() {
    return getOrDefault(dstCol);
  }

  public M setDstCol(String value) {
    return with(dstCol, value);
  }

  public Param<String> edgeWeightCol() {
    return edgeWeightCol;
  }

  public String getEdgeWeightCol() {
    return getOrDefault(edgeWeightCol);
  }

  public M setEdgeWeightCol(String value) {
    return with(edgeWeightCol, value);
  }

  public Param<String> edgesTable() {
    return edgesTable;
  }

  public String getEdgesTable() {
    return getOrDefault(edgesTable);
  }

  public M setEdgesTable(String value) {
    return with(edgesTable, value);
  }

  public Param<String> predictionCol() {
    return predictionCol;
  }

  public String getPredictionCol() {
    return getOrDefault(predictionCol);
  }

  public M setPredictionCol(String value) {
    return with(predictionCol, value);
  }

  public Param<String> embeddingCol() {
    return embeddingCol;
  }

  public String getEmbeddingCol() {
    return getOrDefault(embeddingCol);
  }

  public M setEmbeddingCol(String value) {
    return with(embeddingCol, value);
  }

  public IntParam partitions() {
    return partitions;
  }

  public int getPartitions() {
    return (Integer) getOrDefault(partitions);
  }

  public M setPartitions(int value) {
    return with(partitions, value);
  }

  public BooleanParam verbose() {
    return verbose;
  }

  public boolean getVerbose() {
    return (Boolean) getOrDefault(verbose);
  }

  public M setVerbose(boolean value) {
    return with(verbose, value);
  }
}
