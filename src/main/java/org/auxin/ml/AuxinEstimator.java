package org.auxin.ml;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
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
import org.apache.spark.sql.SparkSession;
import org.auxin.config.Caller;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.model.format.StoredModel;
import org.auxin.rounds.Progress;
import org.auxin.spark.SparkVersion;
import org.auxin.spark.TaskSlots;
import org.auxin.spark.runner.PeerTransport;
import org.auxin.spark.runner.SparkFit;
import org.auxin.spark.runner.StageTransport;
import org.auxin.spark.runner.Transport;
import org.auxin.spark.storage.CheckpointFolder;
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

  /** The default partition count of the fit in progress, or 0 until it is first asked for. */
  private transient int defaultPartitions;

  AuxinEstimator(String uid) {
    SparkVersion.check();
    this.uid = uid;
    featuresCol = new Param<>(uid, "featuresCol", FEATURES_DOC);
    partitions = FlagParams.integer(this, CommonFlags.PARTITIONS);
    rounds = FlagParams.integer(this, CommonFlags.ROUNDS);
    seed = FlagParams.longInteger(this, CommonFlags.SEED);
    options = new StringArrayParam(this, "options", "settings of methods, as method.option=value");
    runner = FlagParams.text(this, CommonFlags.RUNNER);
    checkpointDir = FlagParams.text(this, CommonFlags.CHECKPOINT);
    resume = FlagParams.bool(this, CommonFlags.RESUME);
    discardCheckpoints =
        new BooleanParam(uid, "discardCheckpoints", "when not resuming, delete old checkpoints");
    verbose = new BooleanParam(uid, "verbose", "print progress to standard error, not to the log");
    setDefault(featuresCol, "features");
    setDefault(options, new String[0]);
    setDefault(discardCheckpoints, false);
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

  public E setFeaturesCol(String value) {
    return with(featuresCol, value);
  }

  public IntParam partitions() {
    return partitions;
  }

  public int getPartitions() {
    return (Integer) getOrDefault(partitions);
  }

  public E setPartitions(int value) {
    return with(partitions, value);
  }

  public IntParam rounds() {
    return rounds;
  }

  public int getRounds() {
    return (Integer) getOrDefault(rounds);
  }

  public E setRounds(int value) {
    return with(rounds, value);
  }

  public LongParam seed() {
    return seed;
  }

  public long getSeed() {
    return (Long) getOrDefault(seed);
  }

  public E setSeed(long value) {
    return with(seed, value);
  }

  public Param<String> runner() {
    return runner;
  }

  public String getRunner() {
    return getOrDefault(runner);
  }

  public E setRunner(String value) {
    return with(runner, value);
  }

  public Param<String> checkpointDir() {
    return checkpointDir;
  }

  public String getCheckpointDir() {
    return getOrDefault(checkpointDir);
  }

  public E setCheckpointDir(String value) {
    return with(checkpointDir, value);
  }

  public BooleanParam resume() {
    return resume;
  }

  public boolean getResume() {
    return (Boolean) getOrDefault(resume);
  }

  public E setResume(boolean value) {
    return with(resume, value);
  }

  public BooleanParam discardCheckpoints() {
    return discardCheckpoints;
  }

  public boolean getDiscardCheckpoints() {
    return (Boolean) getOrDefault(discardCheckpoints);
  }

  public E setDiscardCheckpoints(boolean value) {
    return with(discardCheckpoints, value);
  }

  public BooleanParam verbose() {
    return verbose;
  }

  public boolean getVerbose() {
    return (Boolean) getOrDefault(verbose);
  }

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
    String[] pairs = Arrays.copyOf(getOptions(), getOptions().length + 1);
    pairs[pairs.length - 1] = key + "=" + value;
    return with(options, pairs);
  }

  /**
   * Checks the params against each other, as {@code fit} does first. It needs no SparkSession.
   *
   * @throws IllegalArgumentException naming the cause and the remedy
   */
  public void validate() {
    messages().run(this::check);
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

  /** Checks this estimator's own params, and returns all that defines the model it will train. */
  abstract Settings settings();

  /** A model with these contents and no params set. */
  abstract M model(StoredModel stored);

  /** What every {@code fit} does around its family's work, which reads the data and trains. */
  final M train(Supplier<StoredModel> work) {
    defaultPartitions = 0;
    M model =
        messages()
            .call(
                () -> {
                  check();
                  return model(work.get());
                });
    if (!Caller.isCommandLine()) { // The command line saves the model, and then fails with this.
      model.divergence().ifPresent(progress()::warn);
    }
    return copyValues(model, ParamMap.empty()).setParent(this);
  }

  private void check() {
    allFlags().forEach(flag -> FlagParams.value(this, flag));
    if (getResume() && getCheckpointDir().isEmpty()) {
      throw new UserException("--resume needs --checkpoint, the folder to resume from.");
    }
    settings();
  }

  private List<Flag<?>> allFlags() {
    return CommonFlags.join(ownFlags(), CommonFlags.ALL);
  }

  CallerMessages messages() {
    return new CallerMessages(allFlags()).naming("--overwrite", "setDiscardCheckpoints(true)");
  }

  /** The user's options, checked against those of the chosen methods and filled with defaults. */
  final Settings resolveOptions(List<Option<?>> ofMethods) {
    return resolveOptions(Settings.parse(methodOptions()), ofMethods);
  }

  /** The options that belong to the methods. */
  String[] methodOptions() {
    return getOptions();
  }

  final Settings resolveOptions(Settings given, List<Option<?>> ofMethods) {
    List<Option<?>> known = new ArrayList<>(ofMethods);
    known.addAll(SparkFit.OPTIONS);
    return given.resolve(known).with("seed", getSeed());
  }

  /** One answer for the whole fit, and for a resumed run that of its first part. */
  final int partitionsOn(SparkSession spark) {
    if (getPartitions() > 0) {
      return getPartitions();
    }
    if (defaultPartitions == 0) {
      defaultPartitions =
          new FitCheckpoints(this, spark)
              .resumed()
              .flatMap(CheckpointFolder::partitions)
              .orElseGet(() -> TaskSlots.defaultPartitions(spark.sparkContext(), progress()));
    }
    return defaultPartitions;
  }

  /** The transport for methods that take only a few supersteps a round. */
  final Transport transportOn(SparkSession spark, int partitions) {
    return FlagParams.value(this, CommonFlags.RUNNER).equals(PeerTransport.NAME)
        ? PeerTransport.required(spark.sparkContext(), partitions)
        : new StageTransport();
  }

  /** A run with these settings. Making it checks the checkpoint folder. */
  final SparkFit newFit(
      SparkSession spark, Settings settings, int partitions, Transport transport) {
    CheckpointFolder checkpoints = new FitCheckpoints(this, spark).open().orElse(null);
    TaskSlots.sharedBlas(spark.sparkContext().getConf()).ifPresent(progress()::warn);
    return new SparkFit(
        settings.with("partitions", partitions), transport, checkpoints, progress());
  }

  /** Whether this fit resumes a run that was begun before an option existed. */
  final boolean resumesRunWithout(SparkSession spark, Option<?> option) {
    return new FitCheckpoints(this, spark)
        .resumed()
        .filter(folder -> folder.predates(option.key()))
        .isPresent();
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
    Param<String> param = new Param<>(uid(), name, doc);
    setDefault(param, value);
    return param;
  }
}
