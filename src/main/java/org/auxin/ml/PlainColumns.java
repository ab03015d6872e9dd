package org.auxin.ml;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Audience;
import org.auxin.config.FlagSpelling;
import org.auxin.error.UserException;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.input.columnar.FrameTable;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Progress;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.DataDescription;
import org.jspecify.annotations.Nullable;

/** Lets networks take a DataFrame's plain columns in place of one column of vectors. */
final class PlainColumns {
  private final NetworkEstimator<?, ?> params;
  private final ReadOptions reading;

  /** Checks the estimator's {@code input.*} options. */
  PlainColumns(NetworkEstimator<?, ?> params) {
    this.params = params;
    reading = InputOptions.reading(params.getOptions());
  }

  /**
   * Whether an estimator is to take vectors: if the user named their column, or if the column with
   * the default name holds some. Any other column of that name is a plain one.
   */
  static boolean takesVectors(AuxinEstimator<?, ?> estimator, StructType schema) {
    String name = estimator.getFeaturesCol();
    return estimator.isSet(estimator.featuresCol())
        || (Arrays.asList(schema.fieldNames()).contains(name)
            && FeatureColumn.holdsVectors(schema.apply(name)));
  }

  /** Refuses a schema from which the estimator can take neither vectors nor plain columns. */
  void check(StructType schema) {
    if (!appliesTo(schema)) {
      String name = params.getFeaturesCol();
      StructField field = FeatureColumn.field(schema, name);
      if (!FeatureColumn.holdsVectors(field)) {
        throw UserException.of(
            "Column %s is of type %s, but featuresCol is for ML Vectors, arrays of numbers or bytes. Name it with setInputCols instead.",
            name, field.dataType().simpleString());
      }
      InputOptions.refuseForVectors(
          params.getOptions(), name, "Leave them out, or call setInputCols.");
    }
    for (String name : params.getInputCols()) {
      FeatureColumn.field(schema, name);
      if (otherColumns().contains(name)) {
        throw UserException.of(
            "Column %s is the label, the weight or the mark of validation rows, so it cannot be among the inputCols. Take it out.",
            name);
      }
    }
  }

  /** Trains on the rows as they are if they have vectors, and else on their encoded columns. */
  StoredModel fit(Dataset<?> data, @Nullable Dataset<?> validation) {
    if (!appliesTo(data.schema())) {
      return new NetworkFit(params, params.getFeaturesCol()).run(data, validation);
    }
    List<String> named = List.of(params.getInputCols());
    List<String> others = otherColumns();
    Stream<String> features =
        named.isEmpty()
            ? Arrays.stream(data.columns()).filter(name -> !others.contains(name))
            : named.stream();
    ReadOptions learning =
        reading
            .labels(ReadOptions.LabelUse.OPTIONAL)
            .label(params.getLabelCol())
            .numericLabel(params instanceof NetworkRegressor)
            .keeping(named);
    FrameTable.Learnt learnt =
        FrameTable.learn(
            data.select(
                Stream.concat(features, Stream.of(params.getLabelCol()))
                    .map(FeatureColumn::named)
                    .toArray(Column[]::new)),
            learning);
    learnt.spec().description().ifPresent(found -> tell(found, params.progress()));
    String name = FeatureColumn.unusedName(data.schema(), Columns.FEATURES);
    return new NetworkFit(params, name)
        .run(
            encoded(data, learnt, name),
            validation == null ? null : encoded(validation, learnt, name));
  }

  /** The columns that have a use of their own. */
  private List<String> otherColumns() {
    return List.of(params.getLabelCol(), params.getValidationIndicatorCol(), params.getWeightCol());
  }

  private boolean appliesTo(StructType schema) {
    return params.getInputCols().length > 0 || !takesVectors(params, schema);
  }

  /** The features under this name, the label, and the weight if the rows have one. */
  private Dataset<?> encoded(Dataset<?> data, FrameTable.Learnt learnt, String name) {
    String label = params.getLabelCol();
    FeatureSource source =
        FrameTable.features(data.schema(), learnt.spec(), reading, Audience.ofCaller());
    Column labels =
        data.schema().apply(label).dataType() instanceof StringType
            ? learnt.classes(FeatureColumn.named(label)).as(label)
            : FeatureColumn.named(label);
    List<Column> columns = new ArrayList<>(List.of(source.named(name), labels));
    String weight = params.getWeightCol();
    if (!weight.equals(label) && List.of(data.columns()).contains(weight)) {
      columns.add(FeatureColumn.named(weight));
    }
    Dataset<?> rows = data.select(columns.toArray(Column[]::new));
    return reading.dropsRows()
        ? rows.filter(
            FeatureColumn.named(name).isNotNull().and(FeatureColumn.named(label).isNotNull()))
        : rows;
  }

  /** Says what was understood, and how to keep each column that is left out unasked. */
  static void tell(DataDescription description, Progress progress) {
    description.facts().forEach((name, value) -> progress.note(name + ": " + value));
    List<String> leftOut = new ArrayList<>();
    for (DataDescription.Column column : description.columns()) {
      if (column.isLeftOutUnasked()) {
        progress.warn(
            String.format(
                "Column '%s' is left out (%s). To keep it, use %s%s.",
                column.name,
                column.detail,
                FlagSpelling.set("input.keep", column.name),
                leftOut.isEmpty() ? "" : ", with commas between the names of several"));
        leftOut.add(column.name);
      } else {
        progress.note(column.name + ": " + column.kind + ", " + column.detail);
      }
    }
    description.warnings().forEach(progress::warn);
  }
}
