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
import org.auxin.layer.Shape;
import org.auxin.model.format.StoredModel;
import org.auxin.network.NetworkOptions;
import org.auxin.network.Refusal;
import org.auxin.network.Task;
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
    TargetColumns targets,
    ColumnName vectors,
    List<String> inputs,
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
            "Column %s is a label, the weight, the site, the group or the mark of validation rows, so it cannot be among the inputCols. Take it out.",
            name);
      }
    }
    if (!heldOut.isEmpty()
        && !FeatureColumn.field(schema, heldOut).dataType().equals(DataTypes.BooleanType)) {
      throw UserException.of(
          "Column %s marks validation rows, so it must be boolean. Cast it.", heldOut);
    }
    if (targets.in(schema).contains(site())) {
      throw UserException.of("--site names the label, %s. Name another column.", site());
    }
    HeldOutColumn.of(arguments)
        .ifPresent(
            column ->
                FeatureColumn.field(
                    schema,
                    Columns.holding(schema, column.name()),
                    " Name another with " + column.flag() + "."));
    targets.numbers(schema, targets.unseen(schema), reading());
  }

  /** Checks the rows, sets apart any that are marked for validation, and encodes plain columns. */
  public Encoded encode(Dataset<?> rows, @Nullable Dataset<?> validation) {
    if (validation != null && !heldOut.isEmpty()) {
      throw new UserException("Give either validation data or validationIndicatorCol, not both.");
    }
    Optional<HeldOutColumn> heldOutColumn = HeldOutColumn.of(arguments);
    if (heldOutColumn.isPresent() && (validation != null || !heldOut.isEmpty())) {
      throw UserException.of(
          "%s and validation data both say which rows judge the rounds. Leave out one of them.",
          heldOutColumn.get().flag());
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
    ReadOptions asked = reading(arguments, targets, reading());
    ReadOptions reading = continuation(rows).map(start -> start.reading(asked)).orElse(asked);
    String name = FeatureColumn.unusedName(rows.schema(), Columns.FEATURES);
    if (images != null) {
      return decoded(images, new Encoded(training, judges, vectors.name()), reading, name);
    }
    boolean early =
        new FitContext(rows.sparkSession(), arguments, progress)
            .resumesRunWithout(NetworkOptions.LABEL_MEANS);
    FrameTable.Learnt learnt =
        features()
            .learn(
                training,
                targets.in(rows.schema()).stream().findFirst().orElse(""),
                targets.task() == Task.REGRESS,
                early ? reading.withoutGuesses() : reading,
                progress);
    return new Encoded(
        encoded(training, learnt, name),
        judges == null ? null : encoded(judges, learnt, name),
        name);
  }

  /**
   * The options for reading the rows of a run, which make no sparse rows that it has no use for.
   */
  public static ReadOptions reading(Arguments arguments, TargetColumns targets, ReadOptions given) {
    if (targets.task() == Task.RECONSTRUCT) {
      return given.dense();
    }
    return NetworkPlanner.prefersDenseRows(given(arguments, targets))
        ? given.preferringDense()
        : given;
  }

  /** The rows with their images' pixels under this name, unless they hold those already. */
  private Encoded decoded(ImageColumn images, Encoded rows, ReadOptions reading, String name) {
    Shape shape = Failures.unwrapped(() -> images.shape(rows.training, reading));
    images.enlargement(shape).ifPresent(progress::warn);
    Dataset<?> judges = rows.validation;
    if (images.decoded().equals(Optional.of(shape))
        && (judges == null
            || images(judges.schema()).flatMap(ImageColumn::decoded).equals(images.decoded()))) {
      return rows;
    }
    InputSpec spec = ImageSize.spec(shape);
    UnaryOperator<Dataset<?>> decoding =
        data ->
            data.select(
                functions.col("*"),
                FeatureSource.of(spec, data.schema(), vectors.name(), reading, Audience.ofCaller())
                    .column()
                    .as(name, FeatureColumn.metadataOf(spec)));
    return new Encoded(
        decoding.apply(rows.training), judges == null ? null : decoding.apply(judges), name);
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
            sites,
            start)
        .run(rows);
  }

  /** The same columns, with other arguments and another listener. */
  public NetworkJob with(Arguments other, Progress listener) {
    return new NetworkJob(other, targets, vectors, inputs, heldOut, listener);
  }

  /** The options and flags as the user gave them. */
  Settings given() {
    return given(arguments, targets);
  }

  /** Those of them that say what the network predicts. */
  public Settings objective() {
    return objective(arguments, targets);
  }

  private static Settings objective(Arguments arguments, TargetColumns targets) {
    Settings given = arguments.given(List.of(NetworkFlags.QUANTILES, PredictionFlags.THRESHOLD));
    String loss = arguments.get(NetworkFlags.LOSS);
    return targets.in(loss.equals(Flag.AUTO) ? given : given.with(NetworkOptions.LOSS.key(), loss));
  }

  private static Settings given(Arguments arguments, TargetColumns targets) {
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
            .over(objective(arguments, targets))
            .over(arguments.methodOptions())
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
    start.ifPresent(from -> from.requireTask(targets.task()));
    return start;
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
    List<String> others =
        new ArrayList<>(targets.several().isEmpty() ? List.of(targets.label()) : targets.several());
    others.addAll(List.of(heldOut, weight(), site(), arguments.get(NetworkFlags.HOLD_OUT_GROUP)));
    return new FeatureRequest(vectors, inputs, others);
  }

  ReadOptions reading() {
    return ReadOptions.of(ImageSize.asRead(arguments.options()));
  }

  /**
   * The features under this name, the labels, and the other columns of the run that the rows have.
   */
  private Dataset<?> encoded(Dataset<?> data, FrameTable.Learnt learnt, String name) {
    List<String> labels = targets.in(data.schema());
    List<Column> columns = new ArrayList<>();
    columns.add(
        FrameTable.features(data.schema(), learnt.spec(), reading(), Audience.ofCaller())
            .named(name));
    Column whole = FeatureColumn.named(name).isNotNull();
    for (String label : labels) {
      StructField given = data.schema().apply(label);
      columns.add(
          given.dataType() instanceof StringType && targets.several().isEmpty()
              ? learnt
                  .classes(FeatureColumn.named(label))
                  .as(label, Columns.markOf(given).map(Columns::marked).orElse(Metadata.empty()))
              : FeatureColumn.named(label));
      whole = whole.and(FeatureColumn.named(label).isNotNull());
    }
    Stream.of(weight(), site(), HeldOutColumn.of(arguments).map(HeldOutColumn::name).orElse(""))
        .distinct()
        .filter(other -> !labels.contains(other) && List.of(data.columns()).contains(other))
        .forEach(other -> columns.add(FeatureColumn.named(other)));
    Dataset<?> rows = data.select(columns.toArray(Column[]::new));
    return reading().dropsRows() ? rows.filter(whole) : rows;
  }
}
