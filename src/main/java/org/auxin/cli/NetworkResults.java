package org.auxin.cli;

import java.util.ArrayList;
import java.util.List;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.auxin.error.UserException;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.NetworkClassificationModel;
import org.auxin.ml.NetworkModel;
import org.auxin.ml.NetworkRegressionModel;
import org.auxin.model.format.StoredModel;
import org.auxin.network.NetworkOptions;
import org.jspecify.annotations.Nullable;

/** Applies a saved network to a file, for {@code predict} and {@code evaluate}. */
final class NetworkResults {
  private static final String PREDICTION = "prediction";

  private final SparkSession spark;
  private final NetworkModel<?> model;
  private final ReadOptions reading;

  NetworkResults(SparkSession spark, String folder, StoredModel stored, DataOptions data) {
    boolean regresses = stored.settings().get(NetworkOptions.TASK).equals("regress");
    this.spark = spark;
    // A model saved from a pipeline may name other columns.
    this.model =
        regresses
            ? NetworkRegressionModel.load(folder)
                .setFeaturesCol(Columns.FEATURES)
                .setPredictionCol(PREDICTION)
            : NetworkClassificationModel.load(folder)
                .setFeaturesCol(Columns.FEATURES)
                .setPredictionCol(PREDICTION)
                .setRawPredictionCol("")
                .setNumericPredictionCol("")
                .setProbabilityCol("probability");
    model.setNumericLabelCol("");
    List<String> classes =
        model instanceof NetworkClassificationModel classifier
            ? List.of(classifier.labels())
            : List.of();
    this.reading =
        data.readingFor(stored.spec(), model.numFeatures())
            .numericLabel(regresses)
            .classes(classes);
  }

  /**
   * Ids and predictions, with the predicted class's probability.
   *
   * @param everyClass adds the probabilities of all classes
   * @param asColumns puts those in a column each, and not in one array
   */
  Dataset<Row> predictions(String input, boolean everyClass, boolean asColumns, boolean onPeers) {
    Dataset<Row> rows = Inputs.read(spark, input, reading);
    Dataset<Row> predicted = onPeers ? model.transformOnPeers(rows) : model.transform(rows);
    if (model instanceof NetworkClassificationModel classifier) {
      return classes(predicted, classifier.labels(), everyClass, asColumns);
    }
    if (everyClass) {
      throw new UserException("A regression has no probabilities. Leave out --probabilities.");
    }
    return predicted.select(Columns.ID, PREDICTION);
  }

  /** The table of any classifier, from its columns id, prediction and probability. */
  static Dataset<Row> classes(
      Dataset<Row> predicted, String[] labels, boolean everyClass, boolean asColumns) {
    List<Column> columns =
        new ArrayList<>(List.of(functions.col(Columns.ID), functions.col(PREDICTION)));
    Column all =
        org.apache.spark.ml.functions.vector_to_array(functions.col("probability"), "float32");
    columns.add(functions.array_max(all).as("confidence"));
    if (everyClass && asColumns) {
      for (int i = 0; i < labels.length; i++) {
        columns.add(all.getItem(i).as("probability_" + labels[i]));
      }
    } else if (everyClass) {
      columns.add(all.as("probabilities"));
    }
    return predicted.select(columns.toArray(new Column[0]));
  }

  Dataset<Row> labelled(String input, @Nullable String label) {
    return Inputs.read(spark, input, reading.labels(ReadOptions.LabelUse.REQUIRED).label(label));
  }

  Measures measures(String input, @Nullable String label) {
    Dataset<Row> predicted = model.transform(labelled(input, label));
    return model instanceof NetworkClassificationModel classifier
        ? PredictionMetrics.ofClasses(
            predicted.select(Columns.LABEL, "probability"), List.of(classifier.labels()))
        : PredictionMetrics.ofNumbers(predicted.select(Columns.LABEL, PREDICTION));
  }
}
