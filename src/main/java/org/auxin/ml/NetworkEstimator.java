package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.DoubleParam;
import org.apache.spark.ml.param.IntParam;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.StringArrayParam;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.LearningRate;
import org.auxin.config.Settings;
import org.auxin.job.compare.CompareJob;
import org.auxin.job.network.NetworkJob;
import org.auxin.job.plan.NetworkTrials;
import org.auxin.model.format.StoredModel;
import org.auxin.network.train.NetworkFlags;
import org.jspecify.annotations.Nullable;

/**
 * The params that the network classifier and regressor share. Each of the six choices of method is
 * {@code auto} at first: its default, or else the nearest that suits the other choices.
 *
 * @param <E> the concrete estimator, which setters return
 * @param <M> its model
 */
public abstract class NetworkEstimator<E extends NetworkEstimator<E, M>, M extends NetworkModel<M>>
    extends AuxinEstimator<E, M> {
  private static final long serialVersionUID = 1L;

  private final String task;
  private final StringArrayParam inputCols;
  private final Param<String> labelCol;
  private final Param<String> predictionCol;
  private final Param<String> validationIndicatorCol;
  private final Param<String> weightCol;
  private final Param<String> classWeight;
  private final Param<String> layers;
  private final IntParam epochs;
  private final IntParam batch;
  private final DoubleParam learningRate;
  private final Param<String> rule;
  private final Param<String> optimizer;
  private final Param<String> precondition;
  private final Param<String> strategy;
  private final Param<String> codec;
  private final Param<String> sampler;
  private final Param<String> topology;
  private final Param<String> merge;
  private final Param<String> shards;
  private final Param<String> start;

  NetworkEstimator(String uid, String task) {
    super(uid);
    this.task = task;
    inputCols = new StringArrayParam(this, "inputCols", "plain columns, in place of featuresCol");
    setDefault(inputCols, new String[0]);
    labelCol = text("labelCol", "the column of labels", "label");
    predictionCol = text("predictionCol", NetworkModel.PREDICTION_DOC, "prediction");
    validationIndicatorCol = text("validationIndicatorCol", "true for the validation rows", "");
    weightCol = FlagParams.text(this, NetworkFlags.WEIGHT);
    classWeight = FlagParams.text(this, NetworkFlags.CLASS_WEIGHT);
    layers = FlagParams.text(this, NetworkFlags.LAYERS);
    epochs = FlagParams.integer(this, NetworkFlags.EPOCHS);
    batch = FlagParams.integer(this, NetworkFlags.BATCH);
    learningRate = FlagParams.number(this, LearningRate.FLAG);
    rule = FlagParams.text(this, NetworkFlags.RULE);
    optimizer = FlagParams.text(this, NetworkFlags.OPTIMIZER);
    precondition = FlagParams.text(this, NetworkFlags.PRECONDITION);
    strategy = FlagParams.text(this, NetworkFlags.STRATEGY);
    codec = FlagParams.text(this, NetworkFlags.CODEC);
    sampler = FlagParams.text(this, NetworkFlags.SAMPLER);
    topology = FlagParams.text(this, NetworkFlags.TOPOLOGY);
    merge = FlagParams.text(this, NetworkFlags.MERGE);
    shards = FlagParams.text(this, NetworkFlags.SHARDS);
    start = FlagParams.text(this, NetworkFlags.START);
  }

  public StringArrayParam inputCols() {
    return inputCols;
  }

  public String[] getInputCols() {
    return getOrDefault(inputCols).clone();
  }

  /**
   * Names the plain columns to learn from: numbers, text, dates and vectors, with gaps. By default,
   * data without a features column is learnt from all its columns but keys and names.
   */
  public E setInputCols(String... names) {
    return with(inputCols, names.clone());
  }

  public Param<String> labelCol() {
    return labelCol;
  }

  public String getLabelCol() {
    return getOrDefault(labelCol);
  }

  /** Names the column of labels; by default {@code label}. */
  public E setLabelCol(String value) {
    return with(labelCol, value);
  }

  public Param<String> predictionCol() {
    return predictionCol;
  }

  public String getPredictionCol() {
    return getOrDefault(predictionCol);
  }

  /** Names the column to add for predictions; empty for none. */
  public E setPredictionCol(String value) {
    return with(predictionCol, value);
  }

  public Param<String> validationIndicatorCol() {
    return validationIndicatorCol;
  }

  public String getValidationIndicatorCol() {
    return getOrDefault(validationIndicatorCol);
  }

  /** Names a boolean column that is true for the rows that judge the rounds. */
  public E setValidationIndicatorCol(String value) {
    return with(validationIndicatorCol, value);
  }

  public Param<String> weightCol() {
    return weightCol;
  }

  public String getWeightCol() {
    return getOrDefault(weightCol);
  }

  /** Names the column of each row's weight in the loss. Only the ratios of weights matter. */
  public E setWeightCol(String value) {
    return with(weightCol, value);
  }

  public Param<String> classWeight() {
    return classWeight;
  }

  public String getClassWeight() {
    return getOrDefault(classWeight);
  }

  /** With {@code balanced}, every class gets the same total weight in the loss. */
  public E setClassWeight(String value) {
    return with(classWeight, value);
  }

  public Param<String> layers() {
    return layers;
  }

  public String getLayers() {
    return getOrDefault(layers);
  }

  /** Sets the hidden layers, such as {@code 256,128}. */
  public E setLayers(String value) {
    return with(layers, value);
  }

  public IntParam epochs() {
    return epochs;
  }

  public int getEpochs() {
    return (Integer) getOrDefault(epochs);
  }

  /** Sets the passes over the rows; 0 goes by their number. */
  public E setEpochs(int value) {
    return with(epochs, value);
  }

  public IntParam batch() {
    return batch;
  }

  public int getBatch() {
    return (Integer) getOrDefault(batch);
  }

  /** Sets the rows of a step, over all partitions; 0 goes by the rows and the workers. */
  public E setBatch(int value) {
    return with(batch, value);
  }

  public DoubleParam learningRate() {
    return learningRate;
  }

  public double getLearningRate() {
    return (Double) getOrDefault(learningRate);
  }

  /** Sets the chosen method's learning rate, such as {@code adam.rate}; 0 leaves its default. */
  public E setLearningRate(double value) {
    return with(learningRate, value);
  }

  public Param<String> rule() {
    return rule;
  }

  public String getRule() {
    return getOrDefault(rule);
  }

  /** Chooses the error that each layer gets, such as {@code backprop} or {@code admm}. */
  public E setRule(String value) {
    return with(rule, value);
  }

  public Param<String> optimizer() {
    return optimizer;
  }

  public String getOptimizer() {
    return getOrDefault(optimizer);
  }

  /** Chooses how a gradient becomes a step, such as {@code adam} or {@code lbfgs}. */
  public E setOptimizer(String value) {
    return with(optimizer, value);
  }

  public Param<String> precondition() {
    return precondition;
  }

  public String getPrecondition() {
    return getOrDefault(precondition);
  }

  /** Chooses what is done to a gradient before the optimizer sees it. */
  public E setPrecondition(String value) {
    return with(precondition, value);
  }

  public Param<String> strategy() {
    return strategy;
  }

  public String getStrategy() {
    return getOrDefault(strategy);
  }

  /** Chooses who talks to whom, such as {@code sync}, {@code local-sgd} or {@code dimat}. */
  public E setStrategy(String value) {
    return with(strategy, value);
  }

  public Param<String> codec() {
    return codec;
  }

  public String getCodec() {
    return getOrDefault(codec);
  }

  /** Chooses how messages are packed, such as {@code dithered}. */
  public E setCodec(String value) {
    return with(codec, value);
  }

  public Param<String> sampler() {
    return sampler;
  }

  public String getSampler() {
    return getOrDefault(sampler);
  }

  /** Chooses which rows make a batch: {@code uniform} or {@code evolved}. */
  public E setSampler(String value) {
    return with(sampler, value);
  }

  public Param<String> topology() {
    return topology;
  }

  public String getTopology() {
    return getOrDefault(topology);
  }

  /** Sets the neighbours of DIMAT's agents: a graph's name, or a file with a mixing matrix. */
  public E setTopology(String value) {
    return with(topology, value);
  }

  public Param<String> merge() {
    return merge;
  }

  public String getMerge() {
    return getOrDefault(merge);
  }

  /** Chooses how DIMAT's agents merge their networks. */
  public E setMerge(String value) {
    return with(merge, value);
  }

  public Param<String> shards() {
    return shards;
  }

  public String getShards() {
    return getOrDefault(shards);
  }

  /** Chooses how rows are dealt to partitions, such as {@code iid} or {@code by-label}. */
  public E setShards(String value) {
    return with(shards, value);
  }

  public Param<String> start() {
    return start;
  }

  public String getStart() {
    return getOrDefault(start);
  }

  /** Chooses whether DIMAT's agents start from the same weights. */
  public E setStart(String value) {
    return with(start, value);
  }

  @Override
  public M fit(Dataset<?> data) {
    return fit(data, (Dataset<?>) null);
  }

  /** Trains on the first rows, and returns the model of the round that did best on the second. */
  public M fit(Dataset<?> data, @Nullable Dataset<?> validation) {
    transformSchema(data.schema());
    return train(() -> job(0).fit(job(0).encode(data, validation)));
  }

  /**
   * Trains by each of {@code methods}, listed as for {@code auxin compare}, or if that is empty by
   * six usual ones. A null {@code validation} means the marked rows, or else a fifth of all.
   */
  public Comparison compare(Dataset<?> data, @Nullable Dataset<?> validation, String methods) {
    return new Comparison(
        data.sparkSession(),
        messages().call(() -> new CompareJob(job(0), methods).run(data, validation)));
  }

  /** Predicts an epoch's time on more workers, from trials on so many rows; 0 means 5,000. */
  public Plan plan(Dataset<?> data, int trialRows) {
    return new Plan(run(() -> new NetworkTrials(job(trialRows)).run(data)));
  }

  @Override
  public StructType transformSchema(StructType schema) {
    messages().run(() -> job(0).check(schema));
    return withOutputs(schema);
  }

  abstract StructType withOutputs(StructType schema);

  @Override
  abstract M model(StoredModel stored);

  @Override
  final List<Flag<?>> ownFlags() {
    return NetworkFlags.ALL;
  }

  @Override
  final Settings settings() {
    return job(0).settings();
  }

  private NetworkJob job(int trialRows) {
    return new NetworkJob(
        arguments().with(CommonFlags.TRIAL_ROWS, trialRows),
        task.equals("regress"),
        FlagParams.name(this, featuresCol()),
        List.of(getInputCols()),
        getLabelCol(),
        getValidationIndicatorCol(),
        progress());
  }
}
