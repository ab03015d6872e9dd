package org.auxin.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.auxin.error.UserException;
import org.auxin.input.source.Columns;
import org.auxin.job.OutputColumn;
import org.auxin.model.format.Labels;

/**
 * The columns that {@code predict} writes: ids and predictions, with the predicted class's
 * probability.
 *
 * @param everyClass adds the probabilities of all classes
 * @param asColumns puts those in a column each, and not in one array
 */
record PredictionTable(boolean everyClass, boolean asColumns) {
  private static final String PREDICTION = "prediction";
  private static final String PROBABILITY = "probability";

  /** The table of a model with these labels, which adds columns to the rows when asked. */
  Dataset<Row> of(Labels labels, Function<List<OutputColumn>, Dataset<Row>> predict) {
    if (labels.names().isEmpty()) {
      if (everyClass) {
        throw new UserException("A regression has no probabilities. Leave out --probabilities.");
      }
      return predict.apply(OutputColumn.ofNumber(PREDICTION)).select(Columns.ID, PREDICTION);
    }
    Column all =
        org.apache.spark.ml.functions.vector_to_array(functions.col(PROBABILITY), "float32");
    List<Column> columns =
        new ArrayList<>(
            List.of(
                functions.col(Columns.ID),
                functions.col(PREDICTION),
                functions.array_max(all).as("confidence")));
    if (everyClass && asColumns) {
      for (int i = 0; i < labels.names().size(); i++) {
        columns.add(all.getItem(i).as("probability_" + labels.names().get(i)));
      }
    } else if (everyClass) {
      columns.add(all.as("probabilities"));
    }
    return predict
        .apply(OutputColumn.ofClasses(labels, "", PROBABILITY, PREDICTION, ""))
        .select(columns.toArray(new Column[0]));
  }
}
