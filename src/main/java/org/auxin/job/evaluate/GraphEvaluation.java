package org.auxin.job.evaluate;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.error.UserException;
import org.auxin.graph.GraphFlags;
import org.auxin.graph.data.NodeSplit;
import org.auxin.graph.prepare.Unlabelled;
import org.auxin.job.LabelColumn;
import org.auxin.job.graph.GraphPredictions;
import org.auxin.model.format.Head;
import org.auxin.model.format.StoredGraph;
import org.auxin.spark.graph.Edges;
import org.auxin.spark.rows.FeatureColumn;
import org.jspecify.annotations.Nullable;

/**
 * Measures a graph network. The whole graph feeds the forward pass, and the split says whose
 * predictions are judged.
 *
 * @param splits the column that marks nodes as train, validation or test; empty if there is none
 */
public record GraphEvaluation(GraphPredictions model, String label, String splits) {
  private static final String ALL = "all";

  /**
   * Judges the nodes of a split, or all. With none named, they are the test nodes if there is a
   * split.
   */
  public Measures measure(Dataset<?> nodes, Edges edges, String split) {
    String chosen =
        !split.isEmpty()
            ? split.toLowerCase(Locale.ROOT)
            : splits.isEmpty() ? ALL : NodeSplit.TEST.word();
    Unlabelled marker =
        new Unlabelled(model.stored().settings().get(GraphFlags.UNLABELLED.option()));
    Column labelled =
        holds(
            LabelColumn.of(nodes.schema(), label).asText(),
            text -> text != null && !marker.matches(text));
    Column judged = chosen.equals(ALL) ? labelled : labelled.and(isIn(chosen));
    if (nodes.where(judged).isEmpty()) {
      throw UserException.of(
          "The graph has no labelled nodes in the split '%s'. Choose another --split, such as all.",
          chosen);
    }
    model
        .input()
        .progress()
        .note(
            chosen.equals(ALL)
                ? "Judging all labelled nodes, any that trained the model included."
                : "Judging the " + chosen + " nodes.");
    return PredictionMetrics.of(
        nodes.schema(),
        List.of(label),
        Head.of(StoredGraph.of(model.stored()).labels()),
        model.input(),
        columns -> model.addTo(nodes, edges, columns, "").where(judged));
  }

  private Column isIn(String split) {
    NodeSplit part =
        NodeSplit.of(split)
            .orElseThrow(
                () ->
                    UserException.of(
                        "--split cannot be '%s'. The choices are test, validation, train, all.",
                        split));
    if (splits.isEmpty()) {
      throw new UserException(
          "The graph has no split. Add split.csv or a column split, or leave out --split.");
    }
    return holds(
        FeatureColumn.named(splits).cast(DataTypes.StringType),
        word -> word != null && NodeSplit.of(word).equals(Optional.of(part)));
  }

  private static Column holds(Column text, UDF1<@Nullable String, Boolean> test) {
    return functions.udf(test, DataTypes.BooleanType).apply(text);
  }
}
