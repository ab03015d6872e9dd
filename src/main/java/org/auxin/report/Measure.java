package org.auxin.report;

/** The measures of quality that a round can have, the most telling first. */
public enum Measure {
  VALIDATION_ACCURACY("validationAccuracy", "accuracy", "validation"),
  VALIDATION_RMSE("validationRmse", "RMSE", "validation"),
  ASYMMETRIC_PRECISION("asymmetricPrecision", "precision", "asymmetric"),
  HAMMING_PRECISION("hammingPrecision", "precision", "Hamming"),
  TRAIN_ACCURACY("trainAccuracy", "accuracy", "training"),
  SAMPLE_ACCURACY("sampleAccuracy", "accuracy", "training sample"),
  SAMPLE_RMSE("sampleRmse", "RMSE", "training sample");

  private final String key;
  private final String noun;
  private final String qualifier;

  Measure(String key, String noun, String qualifier) {
    this.key = key;
    this.noun = noun;
    this.qualifier = qualifier;
  }

  /** Its name in metrics.json. */
  public String key() {
    return key;
  }

  public String title() {
    return qualifier + " " + noun;
  }

  String qualifier() {
    return qualifier;
  }

  /** Whether it is a share, of which more is better, and not an error. */
  boolean isShare() {
    return !noun.equals("RMSE");
  }

  Axis axis() {
    return new Axis(noun, isShare() ? Axis.Kind.PERCENT : Axis.Kind.WIDE);
  }

  String show(double value) {
    return isShare() ? Numbers.percent(value) : Numbers.significant(value, 4);
  }

  /** The sentence that says which rows it was measured on; {@code things} is rows or nodes. */
  String caption(RunMetrics run, String things) {
    String count = Numbers.count(run.part("assessment").number("available"));
    return switch (this) {
      case VALIDATION_ACCURACY, VALIDATION_RMSE ->
          "Measured on " + count + " validation " + things + ".";
      case ASYMMETRIC_PRECISION, HAMMING_PRECISION ->
          "The share of retrieved rows that are true neighbours, for "
              + count
              + " queries kept out of training. Each searches a sample of its own partition.";
      case TRAIN_ACCURACY -> "Measured on the training " + things + ", as none validate.";
      case SAMPLE_ACCURACY, SAMPLE_RMSE ->
          "Measured on a sample of the training rows, so it flatters the model. Give validation data"
              + " to measure on other rows.";
    };
  }
}
