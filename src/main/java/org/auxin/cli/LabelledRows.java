package org.auxin.cli;

import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.auxin.input.Inputs;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.ml.NetworkEstimator;
import org.auxin.ml.NetworkModel;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.DataDescription;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;

/** A network's training rows, and the validation rows if the user gave any. */
record LabelledRows(Dataset<Row> training, Optional<Dataset<Row>> validation) {
  static LabelledRows read(
      SparkSession spark, String input, @Nullable String validation, ReadOptions reading) {
    Dataset<Row> rows = Inputs.read(spark, input, reading);
    DescriptionTable.beforeTraining(input, rows);
    List<String> classes =
        specOf(rows).description().map(DataDescription::classes).orElse(List.of());
    Metadata found =
        new MetadataBuilder()
            .putStringArray(Columns.CLASSES, classes.toArray(String[]::new))
            .build();
    return new LabelledRows(
        classes.isEmpty() || reading.dropsRows() ? rows : rows.withMetadata(Columns.LABEL, found),
        Optional.ofNullable(validation)
            .map(
                path ->
                    Inputs.read(
                        spark, path, reading.queries().like(specOf(rows)).classes(classes))));
  }

  NetworkModel<?> fit(NetworkEstimator<?, ?> estimator) {
    return validation.isPresent()
        ? estimator.fit(training, validation.get())
        : estimator.fit(training);
  }

  private static InputSpec specOf(Dataset<Row> rows) {
    return FeatureColumn.specOf(rows.schema().apply(Columns.FEATURES));
  }
}
