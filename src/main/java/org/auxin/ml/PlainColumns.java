package org.auxin.ml;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.FrameTable;
import org.auxin.input.Layout;
import org.auxin.input.ReadOptions;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Progress;
import org.auxin.spark.FeatureColumn;
import org.auxin.table.DataDescription;
import org.jspecify.annotations.Nullable;

/** Lets networks take a DataFrame's plain columns in place of one column of vectors. */
final class PlainColumns {
  private static final String OPTION_PREFIX = "input.";

  private final NetworkEstimator<?, ?> params;
  private final ReadOptions reading;

  /** Checks the estimator's {@code input.*} options. */
  PlainColumns(NetworkEstimator<?, ?> params) {
    this.params = params;
    ReadOptions options = ReadOptions.defaults();
    for (Map.Entry<String, String> option :
        Settings.parse(params.getOptions()).asMap().entrySet()) {
      options =
          isInputOption(option.getKey())
              ? options.with(option.getKey(), option.getValue())
              : options;
    }
    reading = options;
  }

  /** The options that are not about reading columns. */
  static String[] methodOptions(String[] pairs) {
    return Arrays.stream(pairs).filter(pair -> !isInputOption(pair.strip())).toArray(String[]::new);
  }

  private static boolean isInputOption(String key) {
    return key.startsWith(OPTION_PREFIX);
  }

  /** Refuses a schema from which the estimator can take neither vectors nor plain columns. */
  void check(StructType schema) {
    if (!appliesTo(schema)) {
      FeatureColumn.of(schema, params.getFeaturesCol());
      if (methodOptions(params.getOptions()).length < params.getOptions().length) {
        throw UserException.of(
            "The input.* options apply to plain columns, but column %s holds vectors. Leave them out, or call setInputCols.",
            params.getFeaturesCol());
      }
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
      return new NetworkFit(params).run(data, validation);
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
    Layout layout =
        FrameTable.learn(
            select(
                data,
                Stream.concat(features, Stream.of(params.getLabelCol())).map(FeatureColumn::named)),
            learning);
    layout
        .description()
        .ifPresent(found -> tell(found, params.progress(), " Name it in setInputCols to keep it."));
    return new NetworkFit(params)
        .run(encoded(data, layout), validation == null ? null : encoded(validation, layout));
  }

  /** The features of rows for a model, if they are to be made of the schema's plain columns. */
  static Optional<Column> featuresFor(AuxinModel<?> model, StructType schema) {
    String name = model.getFeaturesCol();
    Optional<Layout> layout =
        Optional.of(model.stored.layout())
            .filter(json -> !json.isEmpty())
            .map(Layout::fromJson)
            .filter(found -> found.table().isPresent());
    if (layout.isPresent() && Arrays.asList(schema.fieldNames()).contains(name)) {
      // Vectors that a reader made come first, as do any for a model from before plain columns.
      boolean early = layout.get().description().isEmpty();
      if (early
          || Layout.of(schema.apply(name)).isPresent()
          || !FrameTable.fits(schema, layout.get())) {
        return Optional.empty();
      }
    }
    return layout.map(found -> FrameTable.features(schema, found, ReadOptions.defaults(), name));
  }

  /** The columns that have a use of their own. */
  private List<String> otherColumns() {
    return List.of(params.getLabelCol(), params.getValidationIndicatorCol(), params.getWeightCol());
  }

  private boolean appliesTo(StructType schema) {
    return params.getInputCols().length > 0
        || !(params.isSet(params.featuresCol())
            || Arrays.asList(schema.fieldNames()).contains(params.getFeaturesCol()));
  }

  private Dataset<?> encoded(Dataset<?> data, Layout layout) {
    String name = params.getFeaturesCol();
    boolean drops = reading.dropsRows();
    Stream<Column> kept =
        otherColumns().stream()
            .distinct()
            .filter(List.of(data.columns())::contains)
            .map(FeatureColumn::named);
    Dataset<?> rows =
        select(
            data,
            Stream.concat(
                Stream.of(FrameTable.features(data.schema(), layout, reading, name)), kept));
    return drops
        ? rows.filter(
            FeatureColumn.named(name)
                .isNotNull()
                .and(FeatureColumn.named(params.getLabelCol()).isNotNull()))
        : rows;
  }

  private static Dataset<?> select(Dataset<?> data, Stream<Column> columns) {
    return data.select(columns.toArray(Column[]::new));
  }

  /** Says what was understood, with some advice on each column that is left out. */
  static void tell(DataDescription description, Progress progress, String advice) {
    description.facts().forEach((name, value) -> progress.note(name + ": " + value));
    for (DataDescription.Column column : description.columns()) {
      if (column.kind.equals(DataDescription.LEFT_OUT)) {
        progress.warn("Column '" + column.name + "' is left out (" + column.detail + ")." + advice);
      } else {
        progress.note(column.name + ": " + column.kind + ", " + column.detail);
      }
    }
    description.warnings().forEach(progress::warn);
  }
}
