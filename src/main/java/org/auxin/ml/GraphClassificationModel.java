package org.auxin.ml;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;
import org.auxin.config.CommonFlags;
import org.auxin.error.UserException;
import org.auxin.math.Matrix;
import org.auxin.math.Softmax;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Progress;
import org.auxin.spark.FeatureColumn;
import org.auxin.spark.Scratch;
import org.auxin.spark.SparkFit;
import org.auxin.spark.graph.Keys;
import org.auxin.spark.graph.Nodes;
import org.auxin.spark.graph.SparkGraph;
import org.jspecify.annotations.Nullable;
import scala.Tuple2;

/**
 * A trained {@link GraphClassifier}, for its training graph or any other with the same features.
 * Its vectors have one entry for each of {@link #labels}.
 */
public final class GraphClassificationModel extends AuxinModel<GraphClassificationModel> {
  static final String ID_DOC = "the nodes' ids: numbers or text";
  static final String END_DOC = "the id of one end of each edge";

  private static final long serialVersionUID = 1L;

  /** A graph is cut no finer than this to use more cores, and no coarser than the next. */
  private static final int MIN_NODES = 50_000;

  private static final int MAX_NODES = 250_000;

  private final Param<String> idCol;
  private final Param<String> srcCol;
  private final Param<String> dstCol;
  private final Param<String> predictionCol;
  private final Param<String> rawPredictionCol;
  private final Param<String> probabilityCol;
  private final IntParam partitions;
  private final BooleanParam verbose;
  private transient @Nullable Dataset<?> edges;

  GraphClassificationModel(String uid, StoredModel stored) {
    super(uid, stored);
    idCol = text("idCol", ID_DOC, "id");
    srcCol = text("srcCol", END_DOC, "src");
    dstCol = text("dstCol", END_DOC, "dst");
    predictionCol = text("predictionCol", NetworkModel.PREDICTION_DOC, "prediction");
    rawPredictionCol =
        text("rawPredictionCol", NetworkClassificationModel.RAW_DOC, "rawPrediction");
    probabilityCol =
        text("probabilityCol", NetworkClassificationModel.PROBABILITY_DOC, "probability");
    partitions = new IntParam(uid, "partitions", "communities; 0 to go by the graph's size");
    verbose = new BooleanParam(uid, "verbose", "print warnings to standard error, not to the log");
    setDefault(partitions, 0);
    setDefault(verbose, false);
  }

  public static MLReader<GraphClassificationModel> read() {
    return StagePersistence.modelReader(StoredGraph.KIND, GraphClassificationModel::new);
  }

  public static GraphClassificationModel load(String path) {
    return read().load(path);
  }

  /** The classes as text, sorted by value if all are numbers. */
  public String[] labels() {
    return StoredGraph.of(stored).labels().names().toArray(new String[0]);
  }

  public int numFeatures() {
    return StoredGraph.of(stored).network().inputs();
  }

  /** The edges for {@link #transform(Dataset)}, as a Pipeline calls it. They are never saved. */
  public GraphClassificationModel setEdges(Dataset<?> value) {
    edges = value;
    return this;
  }

  /** Predicts for these nodes and the edges of {@link #setEdges}. */
  @Override
  public Dataset<Row> transform(Dataset<?> nodes) {
    return transform(nodes, required(edges));
  }

  /**
   * Adds predictions to a graph's nodes, which come back in any order. Unlike most transformers it
   * runs Spark jobs at once, and it leaves nothing cached.
   */
  public Dataset<Row> transform(Dataset<?> nodes, Dataset<?> edges) {
    transformSchema(nodes.schema());
    Labels labels = StoredGraph.of(stored).labels();
    String key = uid() + "_key";
    StructType schema = new StructType().add(key, DataTypes.LongType);
    List<StructField> fields = fields();
    int[] wanted =
        IntStream.range(0, fields.size()).filter(i -> !fields.get(i).name().isEmpty()).toArray();
    for (int i : wanted) {
      schema = schema.add(fields.get(i));
    }
    JavaRDD<Row> rows =
        SparkFit.unwrapped(() -> logits(nodes, edges)).map(node -> row(node, labels, wanted));
    Dataset<Row> predictions = nodes.sparkSession().createDataFrame(rows, schema);
    return nodes
        .join(predictions, Keys.of(nodes.schema(), getIdCol()).equalTo(functions.col(key)))
        .drop(key);
  }

  @Override
  public StructType transformSchema(StructType schema) {
    Keys.of(schema, getIdCol());
    FeatureColumn.of(schema, getFeaturesCol());
    return NetworkModel.appended(schema, fields());
  }

  @Override
  GraphClassificationModel blank() {
    GraphClassificationModel blank = new GraphClassificationModel(uid(), stored);
    blank.edges = edges;
    return blank;
  }

  static Dataset<?> required(@Nullable Dataset<?> edges) {
    if (edges == null) {
      throw new UserException(
          "A graph needs edges. Pass them as a second DataFrame, or call setEdges.");
    }
    return edges;
  }

  private JavaRDD<Tuple2<Long, float[]>> logits(Dataset<?> table, Dataset<?> edges) {
    StorageLevel level = StorageLevel.MEMORY_AND_DISK();
    Progress warnings = new CallerMessages(CommonFlags.ALL).progress(getClass(), getVerbose());
    Scratch scratch = new Scratch(level);
    try {
      FeatureColumn features = FeatureColumn.of(table.schema(), getFeaturesCol());
      Nodes nodes =
          new Nodes(table, Nodes.Columns.unlabelled(getIdCol(), features), numFeatures(), scratch);
      int cores = table.sparkSession().sparkContext().defaultParallelism();
      int fitting =
          Math.max(Math.min(cores, nodes.count() / MIN_NODES), nodes.count() / MAX_NODES + 1);
      SparkGraph graph =
          new SparkGraph(
              nodes,
              edges,
              getSrcCol(),
              getDstCol(),
              getPartitions() > 0 ? getPartitions() : fitting,
              scratch);
      GraphFit.checkEdges(graph, warnings);
      return graph.predict(
          graph.partition(stored.seed(), level, warnings), StoredGraph.of(stored).network());
    } finally {
      // The result still needs the shuffles and broadcasts; Spark drops them along with it.
      scratch.uncache();
    }
  }

  private List<StructField> fields() {
    return NetworkClassificationModel.fields(
        getRawPredictionCol(),
        getProbabilityCol(),
        getPredictionCol(),
        StoredGraph.of(stored).labels().type());
  }

  private static Row row(Tuple2<Long, float[]> node, Labels labels, int[] wanted) {
    Matrix logits = new Matrix(node._2(), 0, 1, node._2().length);
    double[] probabilities = Softmax.of(logits, 0);
    Object[] cells = {
      Vectors.dense(logits.toDoubles()),
      Vectors.dense(probabilities),
      labels.value(Softmax.argmax(probabilities))
    };
    return RowFactory.create(
        Stream.concat(Stream.of(node._1()), Arrays.stream(wanted).mapToObj(i -> cells[i]))
            .toArray());
  }

  public Param<String> idCol() {
    return idCol;
  }

  public String getIdCol() {
    return getOrDefault(idCol);
  }

  public GraphClassificationModel setIdCol(String value) {
    return with(idCol, value);
  }

  public Param<String> srcCol() {
    return srcCol;
  }

  public String getSrcCol() {
    return getOrDefault(srcCol);
  }

  public GraphClassificationModel setSrcCol(String value) {
    return with(srcCol, value);
  }

  public Param<String> dstCol() {
    return dstCol;
  }

  public String getDstCol() {
    return getOrDefault(dstCol);
  }

  public GraphClassificationModel setDstCol(String value) {
    return with(dstCol, value);
  }

  public Param<String> predictionCol() {
    return predictionCol;
  }

  public String getPredictionCol() {
    return getOrDefault(predictionCol);
  }

  public GraphClassificationModel setPredictionCol(String value) {
    return with(predictionCol, value);
  }

  public Param<String> rawPredictionCol() {
    return rawPredictionCol;
  }

  public String getRawPredictionCol() {
    return getOrDefault(rawPredictionCol);
  }

  public GraphClassificationModel setRawPredictionCol(String value) {
    return with(rawPredictionCol, value);
  }

  public Param<String> probabilityCol() {
    return probabilityCol;
  }

  public String getProbabilityCol() {
    return getOrDefault(probabilityCol);
  }

  public GraphClassificationModel setProbabilityCol(String value) {
    return with(probabilityCol, value);
  }

  public IntParam partitions() {
    return partitions;
  }

  public int getPartitions() {
    return (Integer) getOrDefault(partitions);
  }

  public GraphClassificationModel setPartitions(int value) {
    return with(partitions, value);
  }

  public BooleanParam verbose() {
    return verbose;
  }

  public boolean getVerbose() {
    return (Boolean) getOrDefault(verbose);
  }

  public GraphClassificationModel setVerbose(boolean value) {
    return with(verbose, value);
  }
}
