package org.auxin.job.network;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Arguments;
import org.auxin.config.Audience;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.input.columnar.FrameNumbers;
import org.auxin.input.columnar.FrameTable;
import org.auxin.input.image.ImageColumn;
import org.auxin.input.image.ImageSize;
import org.auxin.input.source.Columns;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.ColumnName;
import org.auxin.job.FeatureRequest;
import org.auxin.job.FitContext;
import org.auxin.job.LabelColumn;
import org.auxin.layer.Shape;
import org.auxin.model.format.Labels;
import org.auxin.model.format.StoredModel;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Refusal;
import org.auxin.network.TrainingConfig;
import org.auxin.network.plan.NetworkPlanner;
import org.auxin.network.train.NetworkFlags;
import org.auxin.rounds.Progress;
import org.auxin.spark.Failures;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;

/**
 * Trains a network on a DataFrame's vectors, or on its plain columns.
 *
 * @param inputs the plain columns that the user named
 * @param heldOut the boolean column that marks validation rows; empty for none
 */
public record NetworkJob(
    Arguments arguments,
    boolean regresses,
    ColumnName vectors,
    List<String> inputs,
    String label,
    String heldOut,
    Progress progress) {
  private static final String LEAVE_OUT = "Leave them out, or call setInputCols.";

  /**
   * Rows whose features are in one column, so that any number of fits can share them.
   *
   * @param vectors the name of that column
   */
  public record Encoded(Dataset<?> training, @Nullable Dataset<?> validation, String vectors) {
    public InputSpec spec() {
      return FeatureColumn.specOf(training.schema().apply(vectors));
    }
  }

  /** All settings, checked as far as they can be with no data, and no model to continue from. */
  public Settings settings() {
    return continues() ? arguments.options() : resolved(NetworkPlanner.beforeData(given()));
  }

  /** Refuses rows from which the job can take neither vectors nor plain columns. */
  public void check(StructType schema) {
    reading();
    FeatureRequest features = features();
    if (features.takesVectors(schema) && images(schema).isEmpty()) {
      StructField field = FeatureColumn.field(schema, vectors.name());
      if (!FeatureColumn.holdsVectors(field)) {
        throw UserException.of(
            "Column %s is of type %s, but featuresCol is for ML Vectors, arrays of numbers or bytes. Name it with setInputCols instead.",
            vectors.name(), field.dataType().simpleString());
      }
      features.refuseReadingOptions(arguments.options(), LEAVE_OUT);
    }
    for (String name : inputs) {
      FeatureColumn.field(schema, name);
      if (features.others().contains(name)) {
        throw UserException.of(
            "Column %s is the label, the weight, the site or the mark of validation rows, so it cannot be among the inputCols. Take it out.",
            name);
      }
    }
    if (!heldOut.isEmpty()
        && !FeatureColumn.field(schema, heldOut).dataType().equals(DataTypes.BooleanType)) {
      throw UserException.of(
          "Column %s marks validation rows, so it must be boolean. Cast it.", heldOut);
    }
    if (!site().isEmpty() && site().equals(label)) {
      throw UserException.of("--site names the label, %s. Name another column.", label);
    }
    target(schema, Labels.NONE);
  }

  /** Checks the rows, sets apart any that are marked for validation, and encodes plain columns. */
  public Encoded encode(Dataset<?> rows, @Nullable Dataset<?> validation) {
    if (validation != null && !heldOut.isEmpty()) {
      throw new UserException("Give either validation data or validationIndicatorCol, not both.");
    }
    check(rows.schema());
    if (validation != null) {
      check(validation.schema());
    }
    if (!weight().isEmpty()) {
      weights(rows.schema());
    }
    if (!site().isEmpty()) {
      Sites.check(rows.schema(), site());
    }
    Column held = FeatureColumn.named(heldOut).eqNullSafe(true);
    Dataset<?> training = heldOut.isEmpty() ? rows : rows.filter(functions.not(held));
    Dataset<?> judges = heldOut.isEmpty() ? validation : rows.filter(held);
    ImageColumn images =
        images(rows.schema()).filter(column -> column.holdsImages(rows)).orElse(null);
    if (images == null && features().takesVectors(rows.schema())) {
      features().refuseReadingOptions(arguments.options(), LEAVE_OUT);
      return new Encoded(training, judges, vectors.name());
    }
    ReadOptions reading =
        continuation(rows).map(start -> start.reading(reading())).orElse(reading());
    String name = FeatureColumn.unusedName(rows.schema(), Columns.FEATURES);
    UnaryOperator<Dataset<?>> encoding;
    if (images == null) {
      FrameTable.Learnt learnt = features().learn(training, label, regresses, reading, progress);
      encoding = data -> encoded(data, learnt, name);
    } else {
      Shape shape = Failures.unwrapped(() -> images.shape(training, reading));
      images.enlargement(shape).ifPresent(progress::warn);
      if (images.decoded().equals(Optional.of(shape))
          && (judges == null
              || images(judges.schema()).flatMap(ImageColumn::decoded).equals(images.decoded()))) {
        return new Encoded(training, judges, vectors.name());
      }
      encoding =
          data ->
              data.select(
                  functions.col("*"),
                  FeatureSource.of(
                          ImageSize.spec(shape),
                          data.schema(),
                          vectors.name(),
                          reading,
                          Audience.ofCaller())
                      .column()
                      .as(name, FeatureColumn.metadataOf(ImageSize.spec(shape))));
    }
    return new Encoded(
        encoding.apply(training), judges == null ? null : encoding.apply(judges), name);
  }

  /** The column that the features may be decoded from. */
  private Optional<ImageColumn> images(StructType schema) {
    return ImageColumn.in(schema, vectors.name())
        .filter(
            column ->
                inputs.isEmpty()
                    && (!vectors.isGiven() || column.field().name().equals(vectors.name())));
  }

  public StoredModel fit(Encoded rows) {
    Optional<Continuation> start = continuation(rows.training);
    Arguments all = start.map(from -> from.completed(arguments)).orElse(arguments);
    Sites sites = site().isEmpty() ? null : Sites.of(rows.training, site());
    Arguments placed = sites == null ? all : sites.partitioned(all);
    return new NetworkFit(
            with(placed, progress),
            new FitContext(rows.training.sparkSession(), placed, progress),
            rows.vectors,
            sites,
            start)
        .run(rows.training, rows.validation);
  }

  /** The same columns, with other arguments and another listener. */
  public NetworkJob with(Arguments other, Progress listener) {
    return new NetworkJob(other, regresses, vectors, inputs, label, heldOut, listener);
  }

  /** The value of {@code --task}. */
  public String task() {
    return regresses ? "regress" : "classify";
  }

  /** The options and flags as the user gave them. */
  Settings given() {
    Settings given =
        arguments
            .given(
                CommonFlags.join(
                    NetworkFlags.METHOD,
                    List.of(
                        CommonFlags.ROUNDS,
                        NetworkFlags.AUGMENT,
                        NetworkFlags.WEIGHT,
                        NetworkFlags.CLASS_WEIGHT,
                        NetworkFlags.SITE)))
            .over(arguments.methodOptions())
            .with("task", task())
            .with("seed", arguments.get(CommonFlags.SEED));
    return arguments.has(NetworkFlags.LAYERS)
        ? given.with("layers", arguments.get(NetworkFlags.LAYERS))
        : given;
  }

  /** Refuses options of methods that were not chosen, and fills in all defaults. */
  Settings resolved(TrainingConfig config) {
    return config
        .complete()
        .over(FitContext.resolve(arguments, arguments.methodOptions(), config.options()));
  }

  Labels labels(Dataset<?> data) {
    return regresses
        ? Labels.NONE
        : LabelColumn.of(data.schema(), label).classes(data, continues());
  }

  private boolean continues() {
    return !arguments.get(NetworkFlags.CONTINUE_FROM).isEmpty();
  }

  private Optional<Continuation> continuation(Dataset<?> rows) {
    Optional<Continuation> start =
        Continuation.of(
            rows.sparkSession(), arguments.get(NetworkFlags.CONTINUE_FROM), arguments.options());
    if (start.isEmpty()
        && Stream.of(NetworkOptions.FREEZE, NetworkOptions.HEAD)
            .anyMatch(option -> !arguments.options().get(option).equals(Flag.AUTO))) {
      throw Refusal.NOTHING_TO_KEEP.exception();
    }
    start.ifPresent(from -> from.requireTask(regresses));
    return start;
  }

  /** Each row's class number or target. */
  Column target(StructType schema, Labels labels) {
    return regresses
        ? LabelColumn.quantities(schema, label, reading())
        : LabelColumn.of(schema, label).numbers(labels);
  }

  /** The name of the column of weights; empty for none. */
  String weight() {
    return arguments.get(NetworkFlags.WEIGHT);
  }

  /** The name of the column of sites; empty for none. */
  String site() {
    return arguments.get(NetworkFlags.SITE);
  }

  Column weights(StructType schema) {
    return FrameNumbers.of(
        schema,
        weight(),
        reading(),
        "A weight is a number of 0 or more: mend it, or name another weightCol.");
  }

  private FeatureRequest features() {
    return new FeatureRequest(vectors, inputs, List.of(label, heldOut, weight(), site()));
  }

  private ReadOptions reading() {
    return ReadOptions.of(ImageSize.asRead(arguments.options()));
  }

  /** The features under this name, the label, and the weight and the site if the rows have them. */
  private Dataset<?> encoded(Dataset<?> data, FrameTable.Learnt learnt, String name) {
    FeatureSource source =
        FrameTable.features(data.schema(), learnt.spec(), reading(), Audience.ofCaller());
    StructField given = data.schema().apply(label);
    Column labels =
        given.dataType() instanceof StringType
            ? learnt
                .classes(FeatureColumn.named(label))
                .as(label, Columns.markOf(given).map(Columns::marked).orElse(Metadata.empty()))
            : FeatureColumn.named(label);
    List<Column> columns = new ArrayList<>(List.of(source.named(name), labels));
    Stream.of(weight(), site())
        .distinct()
        .filter(other -> !other.equals(label) && List.of(data.columns()).contains(other))
        .forEach(other -> columns.add(FeatureColumn.named(other)));
    Dataset<?> rows = data.select(columns.toArray(Column[]::new));
    return reading().dropsRows()
        ? rows.filter(
            FeatureColumn.named(name).isNotNull().and(FeatureColumn.named(label).isNotNull()))
        : rows;
  }
}
