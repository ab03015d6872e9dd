package org.auxin.ml;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Audience;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.input.columnar.FrameDrift;
import org.auxin.input.columnar.FrameTable;
import org.auxin.input.source.ReadOptions;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.InputSpec;

/** Finds the features of a trained model in a DataFrame: its vectors, or its plain columns. */
final class ModelFeatures {
  private ModelFeatures() {}

  /** Refuses a schema that has neither. */
  static FeatureSource of(AuxinModel<?> model, StructType schema) {
    return table(model, schema)
        .map(spec -> FrameTable.features(schema, spec, reading(model), Audience.ofCaller()))
        .orElseGet(() -> FeatureSource.ofVectors(schema, model.getFeaturesCol()));
  }

  /** As {@link #of}, with a warning for each column whose first rows are unlike training's. */
  static FeatureSource checked(AuxinModel<?> model, Dataset<?> data) {
    return checked(model, data, false);
  }

  /** The same for a model that can print its warnings to standard error. */
  static FeatureSource checked(AuxinModel<?> model, Dataset<?> data, boolean verbose) {
    FeatureSource source = of(model, data.schema());
    CallerMessages messages = new CallerMessages(List.of());
    table(model, data.schema())
        .ifPresent(
            spec ->
                messages.run(
                    () ->
                        FrameDrift.check(
                            data,
                            spec,
                            reading(model),
                            messages.progress(model.getClass(), verbose))));
    return source;
  }

  /** A model gives every row a result, so it drops none even if its training did. */
  static ReadOptions reading(AuxinModel<?> model) {
    ReadOptions reading = InputOptions.reading(model.getOptions());
    return reading.dropsRows() ? reading.with("missing", "refuse") : reading;
  }

  /** The model's spec, if its features are to be made of the schema's plain columns. */
  private static Optional<InputSpec> table(AuxinModel<?> model, StructType schema) {
    String name = model.getFeaturesCol();
    boolean hasVectors =
        Arrays.asList(schema.fieldNames()).contains(name)
            && FeatureColumn.holdsVectors(schema.apply(name));
    // Vectors that a reader made come first, as do any for a model from before plain columns.
    return Optional.of(model.stored.spec())
        .filter(spec -> spec.table().isPresent())
        .filter(
            spec ->
                !hasVectors
                    || (spec.description().isPresent()
                        && FeatureColumn.specOf(schema.apply(name)).isEmpty()
                        && FrameTable.fits(schema, spec)));
  }
}
