package org.auxin.ml;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.param.StringArrayParam;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.auxin.config.Caller;
import org.auxin.config.InputOption;
import org.auxin.config.LearningRate;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.source.ReadOptions;
import org.auxin.job.ExportJob;
import org.auxin.job.ModelInput;
import org.auxin.job.evaluate.Measures;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredModel;
import org.auxin.report.TrainingReport;
import org.auxin.rounds.Progress;
import org.auxin.spark.SparkVersion;
import org.auxin.spark.storage.Storage;

/**
 * The base of all trained Auxin models. Saving one writes the same folder as {@code auxin train}.
 *
 * @param <M> the concrete model, which setters return
 */
public abstract class AuxinModel<M extends AuxinModel<M>> extends Model<M> implements MLWritable {
  private static final long serialVersionUID = 1L;

  final StoredModel stored;
  private final String uid;
  private final Param<String> featuresCol;
  private final StringArrayParam options;

  AuxinModel(String uid, StoredModel stored) {
    SparkVersion.check();
    this.uid = uid;
    this.stored = stored;
    featuresCol = text("featuresCol", AuxinEstimator.FEATURES_DOC, "features");
    options =
        new StringArrayParam(
            this,
            "options",
            "how to read plain columns, as input.option=value; at first, the fit's");
    setDefault(options, new String[0]);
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
  public M setFeaturesCol(String value) {
    return with(featuresCol, value);
  }

  public StringArrayParam options() {
    return options;
  }

  public String[] getOptions() {
    return getOrDefault(options).clone();
  }

  /** Replaces all options. Only the {@code input.*} ones have an effect on a trained model. */
  public M setOptions(String... pairs) {
    return with(options, pairs.clone());
  }

  /**
   * Says how to read a table's plain columns from now on: {@code input.dates}, {@code
   * input.decimal}, {@code input.missing}, {@code input.unseen} or {@code input.binary}.
   */
  public M setOption(String key, String value) {
    Settings option = Settings.DEFAULTS.with(key, value);
    if (InputOption.among(option).asMap().isEmpty()) {
      throw UserException.of(
          "A trained model takes only input.* options. Set %s on the estimator, and fit again.",
          key);
    }
    ReadOptions.of(option);
    return with(options, FlagParams.plus(getOptions(), key, value));
  }

  /** The text of metrics.json: times, bytes and the measures of each round. */
  public String metricsJson() {
    return stored.metrics();
  }

  /** If training diverged: the round, the likely cause, and the earlier round of this model. */
  public Optional<String> divergence() {
    return stored.divergence().map(new CallerMessages(List.of(LearningRate.FLAG))::spell);
  }

  /** Every setting that the model was trained with, defaults included. */
  public Map<String, String> settings() {
    return stored.settings().asMap();
  }

  /**
   * The files of the model's folder by their names, for those who store or show them by other
   * means.
   */
  public Map<String, byte[]> toFiles() {
    return files("");
  }

  /** Writes a new ONNX file on any Hadoop path, as {@code auxin export} does. */
  public void toOnnx(String path) throws IOException {
    toOnnx(path, false, "auto");
  }

  /**
   * The same with the command's flags.
   *
   * @param overwrite allows it to replace an earlier ONNX file
   * @param inputs {@code auto}; {@code sparse} for indices and values in place of dense rows; or
   *     {@code columns} for a table's own columns
   */
  public void toOnnx(String path, boolean overwrite, String inputs) throws IOException {
    try {
      new ExportJob(path, overwrite, inputs).write(new Storage(SparkSession.active()), toStore());
    } catch (UserException mistake) {
      throw messages()
          .naming("--overwrite", "overwrite")
          .naming("--inputs", "inputs")
          .reworded(mistake);
    }
  }

  /** Saves the model with its report, in which the writer's option {@code input} names the data. */
  @Override
  public MLWriter write() {
    return StagePersistence.writer(this, this::files);
  }

  @Override
  public M copy(ParamMap extra) {
    return copyValues(blank(), extra).setParent(parent());
  }

  private Map<String, byte[]> files(String input) {
    Map<String, byte[]> files = new LinkedHashMap<>(ModelFolder.files(toStore()));
    files.putAll(ownFiles());
    if (stored.isImported()) {
      return files;
    }
    try {
      files.put(TrainingReport.FILE, TrainingReport.of(toStore(), input));
    } catch (RuntimeException e) {
      // No checksum guards the metrics of a loaded model, and they must not cost the model itself.
      progress().warn("Saving no report, since metrics.json cannot be understood: " + e);
    }
    return files;
  }

  /** What is stored, with any params that belong in the folder. */
  StoredModel toStore() {
    return stored;
  }

  CallerMessages messages() {
    return new CallerMessages(List.of());
  }

  Progress progress() {
    return messages().progress(getClass(), Caller.isCommandLine());
  }

  /** The model's way to its features in a DataFrame. */
  final ModelInput input() {
    return new ModelInput(
        stored.spec(), getFeaturesCol(), Settings.parse(getOptions()), progress());
  }

  /** Runs a job that measures the model, and tells its warnings. */
  final Evaluation evaluation(Supplier<Measures> job) {
    Measures measures = messages().call(job);
    measures.warnings().forEach(progress()::warn);
    return new Evaluation(measures);
  }

  /** The column of labels. A model from the command line knows it from its table alone. */
  final String trainedLabel(Param<String> column, StructType schema) {
    return stored
        .spec()
        .labelColumn()
        .filter(name -> !isSet(column) && schema.getFieldIndex(name).isDefined())
        .orElse(getOrDefault(column));
  }

  /** Files that only this kind of model has, and that nothing reads back. */
  Map<String, byte[]> ownFiles() {
    return Map.of();
  }

  /** The same weights and uid, with no params set. */
  abstract M blank();

  @SuppressWarnings("unchecked") // Each subclass names itself as M.
  final <T> M with(Param<T> param, T value) {
    set(param, value);
    return (M) this;
  }

  final Param<String> text(String name, String doc, String value) {
    return FlagParams.column(this, name, doc, value);
  }
}
