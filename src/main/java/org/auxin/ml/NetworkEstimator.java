package org.auxin.ml;

import java.util.List;
import org.apache.spark.ml.param.BooleanParam;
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
import org.auxin.job.network.PredictionFlags;
import org.auxin.job.network.TargetColumns;
import org.auxin.job.plan.NetworkTrials;
import org.auxin.model.format.Head;
import org.auxin.model.format.StoredModel;
import org.auxin.network.Task;
import org.auxin.network.train.NetworkFlags;
import org.jspecify.annotations.Nullable;

/**
 * The params that the network classifier and regressor share.
 *
 * @param <E> the concrete estimator, which setters return
 * @param <M> its model
 */
public abstract class NetworkEstimator<E extends NetworkEstimator<E, M>, M extends NetworkModel<M>>
    extends NetworkMethodParams<E, M> {
  private static final long serialVersionUID = 1L;

  private final StringArrayParam inputCols;
  private final Param<String> labelCol;
  private final Param<String> predictionCol;
  private final Param<String> validationIndicatorCol;
  private final Param<String> weightCol;
  private final Param<String> siteCol;
  private final Param<String> classWeight;
  private final Param<String> layers;
  private final IntParam epochs;
  private final IntParam batch;
  private final DoubleParam learningRate;
  private final Param<String> initialModel;
  private final BooleanParam keepGrams;

  NetworkEstimator(String uid) {
    super(uid);
    inputCols = FlagParams.columns(this, "inputCols", "plain columns, in place of featuresCol");
    labelCol = text("labelCol", "the column of labels", "label");
    predictionCol = text("predictionCol", NetworkModel.PREDICTION_DOC, "prediction");
    validationIndicatorCol = text("validationIndicatorCol", "true for the validation rows", "");
    weightCol = FlagParams.text(this, NetworkFlags.WEIGHT);
    siteCol = FlagParams.text(this, NetworkFlags.SITE);
    classWeight = FlagParams.text(this, NetworkFlags.CLASS_WEIGHT);
    layers = FlagParams.text(this, NetworkFlags.LAYERS);
    epochs = FlagParams.integer(this, NetworkFlags.EPOCHS);
    batch = FlagParams.integer(this, NetworkFlags.BATCH);
    learningRate = FlagParams.number(this, LearningRate.FLAG);
    initialModel = FlagParams.text(this, NetworkFlags.CONTINUE_FROM);
    keepGrams = FlagParams.bool(this, NetworkFlags.KEEP_GRAMS);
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

  public Param<String> siteCol() {
    return siteCol;
  }

  public String getSiteCol() {
    return getOrDefault(siteCol);
  }

  /** Names a column whose every value gets a partition of its own. The column is no feature. */
  public E setSiteCol(String value) {
    return with(siteCol, value);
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

  public Param<String> initialModel() {
    return initialModel;
  }

  public String getInitialModel() {
    return getOrDefault(initialModel);
  }

  /**
   * Names the folder of a network to train on from. It sets the layers and the columns, and gains
   * the rows' new categories, words and classes.
   */
  public E setInitialModel(String value) {
    return with(initialModel, value);
  }

  public BooleanParam keepGrams() {
    return keepGrams;
  }

  public boolean getKeepGrams() {
    return (Boolean) getOrDefault(keepGrams);
  }

  /**
   * Keeps the layers' Gram matrices and the number of rows in the model, so that {@link
   * NetworkMerger} needs no samples.
   */
  public E setKeepGrams(boolean value) {
    return with(keepGrams, value);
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
    return plan(data, trialRows, 0);
  }

  /** The same for {@code totalRows} rows like these; 0 means as many as there are. */
  public Plan plan(Dataset<?> data, int trialRows, long totalRows) {
    return new Plan(run(() -> new NetworkTrials(job(trialRows)).run(data, totalRows)));
  }

  @Override
  public StructType transformSchema(StructType schema) {
    messages().run(() -> job(0).check(schema));
    NetworkJob job = job(0);
    return messages()
        .call(() -> withOutputs(schema, Head.of(job.objective(), job.targets().unseen(schema))));
  }

  /** The schema with the columns of a model whose classes are not known yet. */
  abstract StructType withOutputs(StructType schema, Head head);

  /** What the network is to predict. */
  abstract Task predicts();

  @Override
  final CallerMessages messages() {
    return super.messages()
        .naming("--labels", "labelCols")
        .naming("--categorical", "categoricalCols")
        .naming("--text", "textCols")
        .naming("--task reconstruct", "NetworkRegressor.setTask(\"reconstruct\")");
  }

  @Override
  abstract M model(StoredModel stored);

  @Override
  final List<Flag<?>> ownFlags() {
    return CommonFlags.join(
        CommonFlags.join(NetworkFlags.ALL, NetworkFlags.LINEAGE),
        List.of(PredictionFlags.THRESHOLD));
  }

  @Override
  final Settings settings() {
    return job(0).settings();
  }

  private NetworkJob job(int trialRows) {
    return new NetworkJob(
        withColumnKinds(arguments()).with(CommonFlags.TRIAL_ROWS, trialRows),
        new TargetColumns(predicts(), getLabelCol(), List.of(getLabelCols())),
        FlagParams.name(this, featuresCol()),
        List.of(getInputCols()),
        getValidationIndicatorCol(),
        progress());
  }
}
