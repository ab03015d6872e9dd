package org.auxin.job.graph;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.storage.StorageLevel;
import org.auxin.graph.prepare.LinkedGraph;
import org.auxin.graph.prepare.NodeShards;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.job.ModelInput;
import org.auxin.job.OutputColumn;
import org.auxin.math.DoubleVectors;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;
import org.auxin.spark.graph.Edges;
import org.auxin.spark.graph.Keys;
import org.auxin.spark.graph.NodeCensus;
import org.auxin.spark.graph.NodePredictions;
import org.auxin.spark.graph.Nodes;
import org.auxin.spark.rdd.Scratch;
import org.auxin.spark.rows.FeatureColumn;

/**
 * Applies a graph network to a graph. It runs Spark jobs at once, and leaves nothing cached.
 *
 * @param partitions the number of communities; 0 to go by the graph's size
 */
public record GraphPredictions(StoredModel stored, ModelInput input, String ids, int partitions) {
  /** A graph is cut no finer than this to use more cores, and no coarser than the next. */
  private static final int MIN_NODES = 50_000;

  private static final int MAX_NODES = 250_000;

  /** The schema of {@link #addTo}'s result. */
  public StructType addedTo(StructType nodes, List<OutputColumn> columns, String embedding) {
    Keys.text(nodes, ids);
    if (StoredGraph.of(stored).encoding().features() > 0) {
      input.in(nodes);
    }
    return OutputColumn.appended(OutputColumn.appended(nodes, columns), embeddingField(embedding));
  }

  /**
   * The nodes with more columns, in any order.
   *
   * @param embedding the column for the last hidden layer's vector; empty for none
   */
  public Dataset<Row> addTo(
      Dataset<?> nodes, Edges edges, List<OutputColumn> columns, String embedding) {
    String key = FeatureColumn.unusedName(addedTo(nodes.schema(), columns, embedding), "key");
    StructType schema =
        OutputColumn.appended(
            OutputColumn.appended(new StructType().add(key, DataTypes.StringType), columns),
            embeddingField(embedding));
    StoredGraph model = StoredGraph.of(stored);
    List<OutputColumn> wanted = OutputColumn.wanted(columns);
    double mean = model.targetMean();
    double deviation = model.targetDeviation();
    JavaRDD<Row> rows =
        outputs(model, nodes, edges, !embedding.isEmpty())
            .map(
                node -> {
                  double[] outputs = new double[node.outputs().length];
                  Arrays.setAll(outputs, i -> mean + deviation * node.outputs()[i]);
                  List<Object> values = new ArrayList<>(List.of(node.id()));
                  wanted.forEach(column -> values.add(column.value().of(outputs)));
                  if (!embedding.isEmpty()) {
                    values.add(Vectors.dense(DoubleVectors.widened(node.hidden())));
                  }
                  return RowFactory.create(values.toArray());
                });
    return nodes
        .join(
            nodes.sparkSession().createDataFrame(rows, schema).hint("merge"),
            Keys.text(nodes.schema(), ids).equalTo(functions.col(key)))
        .drop(key);
  }

  /** The fewest communities that keep each small enough for a task. */
  static int leastPartitions(NodeCensus census) {
    return (int) (census.nodes() / MAX_NODES + 1);
  }

  private JavaRDD<NodePredictions.Node> outputs(
      StoredGraph model, Dataset<?> given, Edges edges, boolean hidden) {
    if (model.weighted() && edges.weight().isEmpty()) {
      input
          .progress()
          .warn(
              "the model was trained on weighted edges, but these have no weights. Each counts as 1.");
    }
    int width = model.encoding().features();
    FeatureSource source = width == 0 ? null : input.checked(given);
    Dataset<?> table = source == null ? given : source.addTo(given);
    Scratch scratch = new Scratch(StorageLevel.MEMORY_AND_DISK());
    try {
      Nodes nodes =
          new Nodes(
              table,
              Nodes.Columns.unlabelled(ids, source == null ? null : source.form()),
              width,
              scratch);
      int cores = table.sparkSession().sparkContext().defaultParallelism();
      int fitting =
          Math.max(
              (int) Math.min(cores, nodes.census().nodes() / MIN_NODES),
              leastPartitions(nodes.census()));
      NodeShards shards = nodes.shards(partitions > 0 ? partitions : fitting);
      LinkedGraph graph =
          edges.link(shards, LinkedGraph.hubDegree(shards.ranges()), scratch, input.progress());
      return NodePredictions.of(graph, model, stored.seed(), hidden);
    } finally {
      // The result still needs the shuffles; Spark drops them along with it.
      scratch.uncache();
    }
  }

  private static StructField embeddingField(String name) {
    return DataTypes.createStructField(name, SQLDataTypes.VectorType(), false);
  }
}
