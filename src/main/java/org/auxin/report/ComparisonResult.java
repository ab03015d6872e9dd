package org.auxin.report;

import java.util.Locale;

/**
 * One method's outcome in a comparison.
 *
 * @param name as the user wrote it
 * @param flags those of {@code auxin train network} that choose it
 * @param reason why it did not finish; empty if it did
 * @param metrics the text of its metrics.json; an empty object if it has no model
 */
public record ComparisonResult(
    String name, String flags, Status status, String reason, String metrics) {
  /** The end of a method's run. */
  public enum Status {
    OK,
    /** It has the model of an earlier round, if any ended well. */
    DIVERGED,
    REFUSED,
    FAILED;

    public String word() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  public RunMetrics run() {
    return RunMetrics.of(metrics);
  }

  public boolean hasModel() {
    return Double.isFinite(seconds());
  }

  public double seconds() {
    return run().number("trainSeconds");
  }

  /** The validation loss of the round that was kept; NaN if nothing was validated. */
  public double loss() {
    return run().kept("validationLoss");
  }

  /** The area under the kept model's ROC curve; NaN for a regression. */
  public double auc() {
    double[] auc = run().part("assessment").numbers("auc");
    return auc.length == 0 ? Double.NaN : auc[0];
  }
}
