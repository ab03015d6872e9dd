package org.auxin.cli;

import java.io.PrintWriter;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.error.UserException;
import org.auxin.graph.Gcn;
import org.auxin.graph.GraphFlags;
import org.auxin.graph.data.NodeSplit;
import org.auxin.graph.prepare.Unlabelled;
import org.auxin.input.graph.GraphReading;
import org.auxin.input.graph.GraphTables;
import org.auxin.input.graph.Graphs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.GraphClassificationModel;
import org.auxin.ml.GraphModel;
import org.auxin.ml.GraphRegressionModel;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;
import org.jspecify.annotations.Nullable;

/**
 * Applies a saved graph network to a graph, for {@code predict}, {@code evaluate} and {@code
 * encode}.
 */
final class GraphResults {
  private static final String PREDICTION = "prediction";
  private static final String PROBABILITY = "probability";
  private static final String EMBEDDING = "embedding";
  private static final String ALL = "all";

  private final SparkSession spark;
  private final StoredModel stored;
  private final StoredGraph contents;
  private final GraphModel<?> model;
  private final ReadOptions reading;

  GraphResults(SparkSession spark, String folder, StoredModel stored, DataOptions data) {
    this.spark = spark;
    this.stored = stored;
    contents = StoredGraph.of(stored);
    model =
        contents.isClassifier()
            ? GraphClassificationModel.load(folder)
                .setRawPredictionCol("")
                .setProbabilityCol(PROBABILITY)
            : GraphRegressionModel.load(folder);
    // A model saved from a pipeline may name other columns.
    model
        .setIdCol(Columns.ID)
        .setFeaturesCol(Columns.FEATURES)
        .setSrcCol(GraphTables.SRC)
        .setDstCol(GraphTables.DST)
        .setPredictionCol(PREDICTION)
        .setEmbeddingCol("")
        .setVerbose(true)
        .clear(model.edgeWeightCol());
    reading =
        (model.numFeatures() == 0
                ? data.reading()
                : data.readingFor(stored.spec(), model.numFeatures()))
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

  Dataset<Row> predictions(
      String input, @Nullable String edgeWeight, boolean everyClass, boolean asColumns) {
    if (everyClass && !contents.isClassifier()) {
      throw new UserException("A regression has no probabilities. Leave out --probabilities.");
    }
    Dataset<Row> predicted = transformed(read(input, reading, edgeWeight));
    return model instanceof GraphClassificationModel classifier
        ? NetworkResults.classes(predicted, classifier.labels(), everyClass, asColumns)
        : predicted.select(Columns.ID, PREDICTION);
  }

  /** Each node's hidden vector, in one column or in a column for each unit. */
  Dataset<Row> embeddings(String input, @Nullable String edgeWeight, boolean asColumns) {
    model.setEmbeddingCol(EMBEDDING);
    Dataset<Row> nodes = transformed(read(input, reading, edgeWeight));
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

  /** The whole graph feeds the forward pass; the split says whose predictions are judged. */
  Measures measures(
      String input,
      @Nullable String edgeWeight,
      @Nullable String label,
      @Nullable String split,
      PrintWriter notes) {
    ReadOptions labelled = reading.labels(ReadOptions.LabelUse.OPTIONAL).label(label);
    GraphTables graph = labelled(read(input, labelled, edgeWeight), input);
    String chosen =
        split != null
            ? split.toLowerCase(Locale.ROOT)
            : graph.has(GraphTables.SPLIT) ? NodeSplit.TEST.word() : ALL;
    Column judged = chosen.equals(ALL) ? hasLabel() : hasLabel().and(isIn(chosen, graph, input));
    if (graph.nodes().where(judged).isEmpty()) {
      throw UserException.of(
          "%s has no labelled nodes in the split '%s'. Choose another --split, such as all.",
          input, chosen);
    }
    notes.println(
        chosen.equals(ALL)
            ? "Judging all labelled nodes, any that trained the model included."
            : "Judging the " + chosen + " nodes.");
    notes.flush();
    Dataset<Row> predicted = transformed(graph).where(judged);
    return contents.isClassifier()
        ? PredictionMetrics.ofClasses(
            predicted.select(Columns.LABEL, PROBABILITY), contents.labels().names())
        : PredictionMetrics.ofNumbers(
            predicted.selectExpr("try_cast(label as double) as label", PREDICTION));
  }

  private Column hasLabel() {
    Unlabelled marker = new Unlabelled(stored.settings().get(GraphFlags.UNLABELLED.option()));
    UDF1<@Nullable String, Boolean> test = label -> label != null && !marker.matches(label);
    return functions
        .udf(test, DataTypes.BooleanType)
        .apply(functions.col(Columns.LABEL).cast(DataTypes.StringType));
  }

  private static Column isIn(String split, GraphTables graph, String input) {
    NodeSplit part =
        NodeSplit.of(split)
            .orElseThrow(
                () ->
                    UserException.of(
                        "--split cannot be '%s'. The choices are test, validation, train, all.",
                        split));
    if (!graph.has(GraphTables.SPLIT)) {
      throw UserException.of("%s has no split. Add split.csv, or leave out --split.", input);
    }
    return functions.col(GraphTables.SPLIT).equalTo(part.word());
  }

  private Dataset<Row> transformed(GraphTables graph) {
    return model.transform(graph.nodes(), graph.edges());
  }

  private GraphTables read(String input, ReadOptions options, @Nullable String edgeWeight) {
    if (edgeWeight != null && !contents.weighted()) {
      throw new UserException("This model was trained without weights. Leave out --edge-weight.");
    }
    String weight = contents.weighted() ? edgeWeight : GraphReading.NO_WEIGHTS;
    return Graphs.read(
        spark,
        input,
        new GraphReading(options, null, weight, stored.spec(), model.numFeatures() > 0));
  }
}
