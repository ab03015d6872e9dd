package org.auxin.ml;

import java.util.Collections;
import java.util.Map;
import org.auxin.job.evaluate.Measures;
import org.auxin.model.format.Json;
import org.auxin.report.TextTable;

/** A model's quality on some rows, as {@code auxin evaluate} gives it. */
public final class Evaluation {
  private final Measures measures;

  Evaluation(Measures measures) {
    this.measures = measures;
  }

  /**
   * The measures by their names, such as {@code accuracy}, {@code auc}, {@code rmse} or {@code
   * precision}.
   */
  public Map<String, Double> measures() {
    return Collections.unmodifiableMap(measures.overall());
  }

  /** For each of a classifier's classes, its {@code rows}, {@code precision} and {@code recall}. */
  public Map<String, Map<String, Double>> classes() {
    return Collections.unmodifiableMap(measures.classes());
  }

  /**
   * For a model of several labels, the measures of each, of which {@link #measures} has the means.
   */
  public Map<String, Map<String, Double>> labels() {
    return Collections.unmodifiableMap(measures.labels());
  }

  /** The text that {@code auxin evaluate --json} prints. */
  public String toJson() {
    return Json.text(measures.toJson());
  }

  @Override
  public String toString() {
    return TextTable.printed(measures::print);
  }
}
