package org.auxin.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.auxin.error.UserException;
import org.auxin.input.source.Columns;
import org.auxin.job.OutputColumn;
import org.auxin.model.format.Head;
import org.auxin.model.format.Labels;
import org.auxin.spark.rows.FeatureColumn;

/**
 * The columns that {@code predict} writes: ids and predictions, with the predicted class's
 * probability.
 *
 * @param everyClass adds the probabilities of all classes
 * @param asColumns puts those in a column each, and not in one array
 * @param kept columns of the rows that come last, as they are
 */
record PredictionTable(boolean everyClass, boolean asColumns, List<String> kept) {
  private static final String PREDICTION = "prediction";
  private static final String PROBABILITY = "probability";
  private static final String CONFIDENCE = "confidence";

  /**
   * The table of a model that adds columns to the rows when asked.
   *
   * @param more the columns that it adds unasked
   */
  Dataset<Row> of(
      Head head, Function<List<OutputColumn>, Dataset<Row>> predict, List<String> more) {
    if (everyClass && !head.classifies()) {
      String model = head.task().model();
      throw UserException.of(
          "%s has no probabilities. Leave out --probabilities.",
          Character.toUpperCase(model.charAt(0)) + model.substring(1));
    }
    List<OutputColumn> added =
        new ArrayList<>(
            OutputColumn.wanted(
                OutputColumn.of(head, new OutputColumn.Names("", PROBABILITY, PREDICTION, ""))));
    List<Column> columns = new ArrayList<>(List.of(functions.col(Columns.ID)));
    if (head.classifies() && !head.targets().isSeveral()) {
      added.add(
          OutputColumn.of(
              CONFIDENCE,
              DataTypes.FloatType,
              true,
              scores -> (float) head.probabilities(scores, 0)[head.decision(scores, 0)]));
      columns.addAll(List.of(functions.col(PREDICTION), functions.col(CONFIDENCE)));
      columns.addAll(probabilities(head.targets().first()));
    } else {
      added.addAll(everyClass ? ofEveryClass(head) : List.of());
      added.forEach(column -> columns.add(FeatureColumn.named(column.field().name())));
    }
    Stream.concat(more.stream(), kept.stream()).map(FeatureColumn::named).forEach(columns::add);
    return predict.apply(added).select(columns.toArray(Column[]::new));
  }

  private List<Column> probabilities(Labels labels) {
    Column all =
        org.apache.spark.ml.functions.vector_to_array(functions.col(PROBABILITY), "float32");
    if (!everyClass || !asColumns) {
      return everyClass ? List.of(all.as("probabilities")) : List.of();
    }
    return IntStream.range(0, labels.names().size())
        .mapToObj(i -> all.getItem(i).as(PROBABILITY + "_" + labels.names().get(i)))
        .toList();
  }

  /** For several labels, {@code probability_A_x} for each class x of each label A. */
  private static List<OutputColumn> ofEveryClass(Head head) {
    List<OutputColumn> all = new ArrayList<>();
    for (int i = 0; i < head.targets().names().size(); i++) {
      int label = i;
      List<String> classes = head.targets().labels().get(label).names();
      IntStream.range(0, classes.size())
          .forEach(
              place ->
                  all.add(
                      OutputColumn.of(
                          String.join(
                              "_",
                              PROBABILITY,
                              head.targets().names().get(label),
                              classes.get(place)),
                          DataTypes.DoubleType,
                          false,
                          scores -> head.probabilities(scores, label)[place])));
    }
    return all;
  }
}
