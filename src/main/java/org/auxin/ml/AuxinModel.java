package org.auxin.ml;

import com.google.gson.JsonElement;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.auxin.config.LearningRate;
import org.auxin.model.format.ModelFolder;
import org.auxin.model.format.StoredModel;
import org.auxin.report.TrainingReport;
import org.auxin.spark.SparkVersion;
import org.slf4j.LoggerFactory;

/**
 * What every trained Auxin model offers. Saving one writes the same folder as {@code auxin train}.
 *
 * @param <M> the concrete model, which setters return
 */
public abstract class AuxinModel<M extends AuxinModel<M>> extends Model<M> implements MLWritable {
  private static final long serialVersionUID = 1L;

  final StoredModel stored;
  private final String uid;
  private final Param<String> featuresCol;

  AuxinModel(String uid, StoredModel stored) {
    SparkVersion.check();
    this.uid = uid;
    this.stored = stored;
    featuresCol = new Param<>(uid, "featuresCol", AuxinEstimator.FEATURES_DOC);
    setDefault(featuresCol, "features");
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

  public M setFeaturesCol(String value) {
    return with(featuresCol, value);
  }

  /** The text of metrics.json: times, bytes and the measures of each round. */
  public String metricsJson() {
    return stored.metrics();
  }

  /** If training diverged: the round, the likely cause, and the earlier round of this model. */
  public Optional<String> divergence() {
    return Optional.ofNullable(stored.detailsObject().get(StoredModel.DIVERGENCE))
        .map(JsonElement::getAsString)
        .map(new CallerMessages(List.of(LearningRate.FLAG))::spell);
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
    Map<String, byte[]> files = new LinkedHashMap<>(ModelFolder.files(stored));
    files.putAll(ownFiles());
    try {
      files.put(TrainingReport.FILE, TrainingReport.of(stored, input));
    } catch (RuntimeException e) {
      // No checksum guards the metrics of a loaded model, and they must not cost the model itself.
      LoggerFactory.getLogger(getClass())
          .warn("Saving no report: metrics.json cannot be understood.", e);
    }
    return files;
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
    Param<String> param = new Param<>(uid(), name, doc);
    setDefault(param, value);
    return param;
  }
}
