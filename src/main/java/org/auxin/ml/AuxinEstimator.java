package org.auxin.ml;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.LongParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.param.StringArrayParam;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Arguments;
import org.auxin.config.Caller;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Settings;
import org.auxin.input.columnar.FeatureSource;
import org.auxin.job.FitContext;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Progress;
import org.auxin.spark.SparkVersion;
import org.auxin.spark.rows.FeatureColumn;
import org.auxin.spark.storage.Output;

/**
 * The params that every Auxin estimator has. Each matches the command-line flag of its name.
 *
 * @param <E> the concrete estimator, which setters return
 * @param <M> its model
 */
public abstract class AuxinEstimator<E extends AuxinEstimator<E, M>, M extends AuxinModel<M>>
    extends Estimator<M> implements MLWritable {
  static final String FEATURES_DOC = "the column of ML Vectors, arrays of numbers, or bytes";

  private static final long serialVersionUID = 1L;

  private final String uid;
  private final Param<String> featuresCol;
  private final IntParam partitions;
  private final IntParam rounds;
  private final LongParam seed;
  private final StringArrayParam options;
  private final Param<String> runner;
  private final Param<String> checkpointDir;
  private final BooleanParam resume;
  private final BooleanParam discardCheckpoints;
  private final BooleanParam verbose;

  AuxinEstimator(String uid) {
    SparkVersion.check();
    this.uid = uid;
    featuresCol = text("featuresCol", FEATURES_DOC, "features");
    partitions = FlagParams.integer(this, CommonFlags.PARTITIONS);
    rounds = FlagParams.integer(this, CommonFlags.ROUNDS);
    seed = FlagParams.longInteger(this, CommonFlags.SEED);
    options = new StringArrayParam(this, "options", "settings of methods, as method.option=value");
    runner = FlagParams.text(this, CommonFlags.RUNNER);
    checkpointDir = FlagParams.text(this, CommonFlags.CHECKPOINT);
    resume = FlagParams.bool(this, CommonFlags.RESUME);
    discardCheckpoints = FlagParams.bool(this, CommonFlags.DISCARD_CHECKPOINTS);
    verbose = new BooleanParam(uid, "verbose", "print progress to standard error, not to the log");

    setDefault(options, new String[0]);

    setDefault(verbose, false);
  }

  @Override
  public String uid() {
    return uid;
  }

  public Param<String> featuresCol() {
    return featuresCol;
  }

  public String getFeaturesCol() {
    return getOrDefault(featuresCol);
  }

  /** Names the column of ML Vectors, arrays of numbers or bytes; by default {@code features}. */
  public E setFeaturesCol(String value) {
    return with(featuresCol, value);
  }

  public IntParam partitions() {
    return partitions;
  }

  public int getPartitions() {
    return (Integer) getOrDefault(partitions);
  }

  /** Sets the number of workers; 0 gives one for each core of the cluster. */
  public E setPartitions(int value) {
    return with(partitions, value);
  }

  public IntParam rounds() {
    return rounds;
  }

  public int getRounds() {
    return (Integer) getOrDefault(rounds);
  }

  /** Sets the most rounds to train; -1 leaves the number to the method. */
  public E setRounds(int value) {
    return with(rounds, value);
  }

  public LongParam seed() {
    return seed;
  }

  public long getSeed() {
    return (Long) getOrDefault(seed);
  }

  /** Fixes every random choice. */
  public E setSeed(long value) {
    return with(seed, value);
  }

  public Param<String> runner() {
    return runner;
  }

  public String getRunner() {
    return getOrDefault(runner);
  }

  /** Chooses how supersteps run: {@code auto}, {@code stages} or {@code peers}. */
  public E setRunner(String value) {
    return with(runner, value);
  }

  public Param<String> checkpointDir() {
    return checkpointDir;
  }

  public String getCheckpointDir() {
    return getOrDefault(checkpointDir);
  }

  /** Names a folder for checkpoints, on storage that all executors share. */
  public E setCheckpointDir(String value) {
    return with(checkpointDir, value);
  }

  public BooleanParam resume() {
    return resume;
  }

  public boolean getResume() {
    return (Boolean) getOrDefault(resume);
  }

  /** Continues from the newest checkpoint, if there is one. */
  public E setResume(boolean value) {
    return with(resume, value);
  }

  public BooleanParam discardCheckpoints() {
    return discardCheckpoints;
  }

  public boolean getDiscardCheckpoints() {
    return (Boolean) getOrDefault(discardCheckpoints);
  }

  /** Allows a fit that does not resume to delete the checkpoints of an earlier one. */
  public E setDiscardCheckpoints(boolean value) {
    return with(discardCheckpoints, value);
  }

  public BooleanParam verbose() {
    return verbose;
  }

  public boolean getVerbose() {
    return (Boolean) getOrDefault(verbose);
  }

  /** Prints progress and warnings to standard error, and not to the log. */
  public E setVerbose(boolean value) {
    return with(verbose, value);
  }

  public StringArrayParam options() {
    return options;
  }

  public String[] getOptions() {
    return getOrDefault(options).clone();
  }

  /** Replaces all method settings; {@code auxin methods} lists them. */
  public E setOptions(String... pairs) {
    return with(options, pairs.clone());
  }

  /** Adds one method setting, such as {@code parmac.epochs}. */
  public E setOption(String key, String value) {
    return with(options, FlagParams.plus(getOptions(), key, value));
  }

  /**
   * Checks the params against each other, as {@code fit} does first. It needs no SparkSession.
   *
   * @throws IllegalArgumentException naming the cause and the remedy
   */
  public void validate() {
    run(() -> this);
  }

  @Override
  public MLWriter write() {
    return StagePersistence.writer(
        this, input -> Map.of(Output.MARKER, "estimator\n".getBytes(StandardCharsets.UTF_8)));
  }

  @Override
  public E copy(ParamMap extra) {
    return defaultCopy(extra);
  }

  /** The flags from which this estimator made params, apart from the common ones. */
  abstract List<Flag<?>> ownFlags();

  /** Checks this estimator's own params, and returns all that they say of the model to train. */
  abstract Settings settings();

  /** A model with these contents and no params set. */
  abstract M model(StoredModel stored);

  /** Runs a job once the params are checked, and words its mistakes for the caller. */
  final <T> T run(Supplier<T> job) {
    return messages()
        .call(
            () -> {
              FitContext.check(arguments());
              settings();
              return job.get();
            });
  }

  /** Runs a fit's job, and makes the model. */
  final M train(Supplier<StoredModel> job) {
    M model = model(run(job));
    if (!Caller.isCommandLine()) {
      // The command line saves the model, and then fails with this.
      model.divergence().ifPresent(progress()::warn);
    }
    return copyValues(model, ParamMap.empty()).setParent(this);
  }

  final Arguments arguments() {
    return FlagParams.arguments(this, allFlags(), getOptions());
  }

  private List<Flag<?>> allFlags() {
    return CommonFlags.join(
        CommonFlags.join(ownFlags(), CommonFlags.ALL), List.of(CommonFlags.DISCARD_CHECKPOINTS));
  }

  CallerMessages messages() {
    return new CallerMessages(allFlags());
  }

  /** Refuses rows that have no vectors, unless they are a table that {@link DataReader} read. */
  final void requireVectors(StructType schema) {
    if (!FeatureSource.isBareTable(schema)) {
      FeatureColumn.of(schema, getFeaturesCol());
    }
  }

  final Progress progress() {
    return messages().progress(getClass(), getVerbose());
  }

  @SuppressWarnings("unchecked") // Each subclass names itself as E.
  final <T> E with(Param<T> param, T value) {
    set(param, value);
    return (E) this;
  }

  final Param<String> text(String name, String doc, String value) {
    return FlagParams.column(this, name, doc, value);
  }
}
