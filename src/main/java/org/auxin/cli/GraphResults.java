package org.auxin.cli;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.auxin.error.UserException;
import org.auxin.graph.Gcn;
import org.auxin.input.graph.GraphReading;
import org.auxin.input.graph.GraphTables;
import org.auxin.input.graph.Graphs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.ColumnName;
import org.auxin.job.evaluate.GraphEvaluation;
import org.auxin.job.evaluate.Measures;
import org.auxin.job.graph.GraphPredictions;
import org.auxin.ml.GraphClassificationModel;
import org.auxin.ml.GraphModel;
import org.auxin.ml.GraphRegressionModel;
import org.auxin.model.format.Head;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;
import org.auxin.spark.graph.Edges;
import org.jspecify.annotations.Nullable;

/**
 * Applies a saved graph network to a graph, for {@code predict}, {@code evaluate} and {@code
 * encode}.
 */
final class GraphResults {
  static final String EMBEDDING = "embedding";

  private final SparkSession spark;
  private final StoredModel stored;
  private final StoredGraph contents;
  private final GraphPredictions model;
  private final ReadOptions reading;

  GraphResults(SparkSession spark, String folder, StoredModel stored, DataOptions data) {
    this.spark = spark;
    this.stored = stored;
    contents = StoredGraph.of(stored);
    GraphModel<?> saved =
        contents.isClassifier()
            ? GraphClassificationModel.load(folder)
            : GraphRegressionModel.load(folder);
    model =
        new GraphPredictions(
            stored, DataOptions.inputOf(stored), Columns.ID, saved.getPartitions());
    int width = contents.encoding().features();
    reading =
        (width == 0 ? data.reading() : data.readingFor(stored.spec(), width))
            .numericLabel(!contents.isClassifier())
            .classes(contents.labels().names());
  }

  static GraphTables labelled(GraphTables graph, String input) {
    if (!graph.has(Columns.LABEL)) {
      throw UserException.of(
          "The nodes of %s have no labels. Give a graph with labels, or name their column with --label.",
          input);
    }
    return graph;
  }

  Dataset<Row> predictions(String input, @Nullable String edgeWeight, PredictionTable table) {
    return table.of(
        Head.of(contents.labels()),
        columns -> {
          GraphTables graph = read(input, reading, edgeWeight);
          return model.addTo(graph.nodes(), edges(graph), columns, "");
        },
        List.of());
  }

  /** Each node's hidden vector, in one column or in a column for each unit. */
  Dataset<Row> embeddings(String input, @Nullable String edgeWeight, boolean asColumns) {
    GraphTables graph = read(input, reading, edgeWeight);
    Dataset<Row> nodes = model.addTo(graph.nodes(), edges(graph), List.of(), EMBEDDING);
    Column all = org.apache.spark.ml.functions.vector_to_array(functions.col(EMBEDDING), "float32");
    Gcn network = contents.network();
    Stream<Column> values =
        asColumns
            ? IntStream.range(0, network.width(network.depth() - 1))
                .mapToObj(unit -> functions.col(EMBEDDING).getItem(unit).as("h" + unit))
            : Stream.of(functions.col(EMBEDDING));
    return nodes
        .withColumn(EMBEDDING, all)
        .select(Stream.concat(Stream.of(functions.col(Columns.ID)), values).toArray(Column[]::new));
  }

  Measures measures(
      String input, @Nullable String edgeWeight, @Nullable String label, String split) {
    GraphTables graph =
        labelled(
            read(input, reading.labels(ReadOptions.LabelUse.OPTIONAL).label(label), edgeWeight),
            input);
    return new GraphEvaluation(
            model, Columns.LABEL, graph.has(GraphTables.SPLIT) ? GraphTables.SPLIT : "")
        .measure(graph.nodes(), edges(graph), split);
  }

  private static Edges edges(GraphTables graph) {
    return new Edges(
        graph.edges(),
        GraphTables.SRC,
        GraphTables.DST,
        new ColumnName(GraphTables.WEIGHT, false).in(graph.edges().schema()));
  }

  private GraphTables read(String input, ReadOptions options, @Nullable String edgeWeight) {
    if (edgeWeight != null && !contents.weighted()) {
      throw new UserException("This model was trained without weights. Leave out --edge-weight.");
    }
    String weight = contents.weighted() ? edgeWeight : GraphReading.NO_WEIGHTS;
    return Graphs.read(
        spark,
        input,
        new GraphReading(options, null, weight, stored.spec(), contents.encoding().features() > 0));
  }
}
