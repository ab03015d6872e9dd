package org.auxin.cli;

import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.auxin.error.UserException;
import org.auxin.graph.data.NodeSplit;
import org.auxin.input.Inputs;
import org.auxin.input.ReadOptions;
import org.auxin.input.graph.GraphTables;
import org.auxin.input.graph.Graphs;
import org.auxin.ml.GraphClassificationModel;
import org.auxin.model.format.StoredModel;
import org.jspecify.annotations.Nullable;

/** Applies a saved graph network to a graph, for {@code predict} and {@code evaluate}. */
final class GraphResults {
  private static final String PREDICTION = "prediction";
  private static final String ALL = "all";

  private final SparkSession spark;
  private final GraphClassificationModel model;
  private final ReadOptions reading;

  GraphResults(SparkSession spark, String folder, StoredModel stored, DataOptions data) {
    this.spark = spark;
    // A model saved from a pipeline may name other columns.
    model =
        GraphClassificationModel.load(folder)
            .setIdCol(Inputs.ID)
            .setFeaturesCol(Inputs.FEATURES)
            .setSrcCol(GraphTables.SRC)
            .setDstCol(GraphTables.DST)
            .setPredictionCol(PREDICTION)
            .setRawPredictionCol("")
            .setProbabilityCol("probability")
            .setVerbose(true);
    reading =
        data.readingFor(stored.layout(), model.numFeatures()).classes(List.of(model.labels()));
  }

  static GraphTables labelled(GraphTables graph, String input) {
    if (!graph.has(Inputs.LABEL)) {
      throw UserException.of("The nodes of %s have no labels. Give a graph with labels.", input);
    }
    return graph;
  }

  Dataset<Row> predictions(String input, boolean everyClass, boolean asColumns) {
    GraphTables graph = Graphs.read(spark, input, reading, null);
    Dataset<Row> nodes = graph.nodes().select(Inputs.ID, Inputs.FEATURES);
    return NetworkResults.classes(
        model.transform(nodes, graph.edges()), model.labels(), everyClass, asColumns);
  }

  /** The whole graph feeds the forward pass; the split says whose predictions are judged. */
  Measures measures(
      String input, @Nullable String label, @Nullable String split, PrintWriter notes) {
    ReadOptions labelled = reading.labels(ReadOptions.LabelUse.REQUIRED).label(label);
    GraphTables graph = labelled(Graphs.read(spark, input, labelled, null), input);
    String chosen =
        split != null
            ? split.toLowerCase(Locale.ROOT)
            : graph.has(GraphTables.SPLIT) ? NodeSplit.TEST.word() : ALL;
    Column judged = functions.col(Inputs.LABEL).isNotNull();
    if (!chosen.equals(ALL)) {
      NodeSplit part =
          NodeSplit.of(chosen)
              .orElseThrow(
                  () ->
                      UserException.of(
                          "--split cannot be '%s'. The choices are test, validation, train, all.",
                          chosen));
      if (!graph.has(GraphTables.SPLIT)) {
        throw UserException.of("%s has no split. Add split.csv, or leave out --split.", input);
      }
      judged = judged.and(functions.col(GraphTables.SPLIT).equalTo(part.word()));
    }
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
    Dataset<Row> predicted = model.transform(graph.nodes(), graph.edges()).where(judged);
    return PredictionMetrics.ofClasses(
        predicted.select(Inputs.LABEL, "probability"), List.of(model.labels()));
  }
}
