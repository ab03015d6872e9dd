package org.auxin.model.format;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.QuantileLoss;
import org.auxin.math.Softmax;
import org.auxin.network.LossOptions;
import org.auxin.network.Refusal;
import org.auxin.network.Task;
import org.auxin.table.parse.DecimalMark;

/**
 * Reads a row's predictions, as {@link StoredNetwork#outputs} gives them, for every exit alike.
 *
 * @param quantiles those that were asked for, ascending
 * @param threshold the probability of the second of two classes from which it is predicted; 0 for
 *     the likelier class
 */
public record Head(Task task, Targets targets, List<Double> quantiles, double threshold)
    implements Serializable {
  /** The stored setting, and the flag. */
  public static final Option<Double> THRESHOLD =
      new Option<>(
          "threshold",
          0.0,
          "a number between 0 and 1",
          "for two classes, the second is predicted where its probability is at least this",
          text ->
              Optional.of(DecimalMark.PLAIN.parse(text.strip()))
                  .filter(value -> value > 0 && value < 1));

  /** The head of a network with these settings. */
  public static Head of(Settings settings, Targets targets) {
    return new Head(
        Task.of(settings), targets, LossOptions.quantiles(settings), settings.get(THRESHOLD));
  }

  /** That of any model of one label. */
  public static Head of(Labels labels) {
    return new Head(
        labels.names().isEmpty() ? Task.REGRESS : Task.CLASSIFY, Targets.of(labels), List.of(), 0);
  }

  /** Refuses a threshold unless every label has two classes. */
  public Head checked() {
    if (threshold > 0 && targets.labels().stream().anyMatch(labels -> labels.names().size() != 2)) {
      throw Refusal.THRESHOLD_CLASSES.exception();
    }
    return this;
  }

  public boolean classifies() {
    return task == Task.CLASSIFY;
  }

  /** The length of a row's predictions. */
  public int width() {
    return quantiles.isEmpty() ? targets.outputs() : levels().levels().size();
  }

  /** One label's scores. */
  public double[] scores(double[] outputs, int label) {
    int first =
        targets.labels().stream().limit(label).mapToInt(labels -> labels.names().size()).sum();
    return Arrays.copyOfRange(outputs, first, first + targets.labels().get(label).names().size());
  }

  public double[] probabilities(double[] outputs, int label) {
    return Softmax.of(scores(outputs, label));
  }

  /** The place of a label's predicted class among its classes. */
  public int decision(double[] outputs, int label) {
    return threshold > 0
        ? decision(probabilities(outputs, label))
        : Softmax.argmax(scores(outputs, label));
  }

  /** The same from one label's probabilities. */
  public int decision(double[] probabilities) {
    return threshold > 0 ? probabilities[1] >= threshold ? 1 : 0 : Softmax.argmax(probabilities);
  }

  /** The place among the outputs of a target's number, which under quantiles is the median. */
  public int placeOfNumber(int label) {
    return quantiles.isEmpty() ? label : levels().median();
  }

  /** The place among the outputs of one of the quantiles. */
  public int placeOfQuantile(double level) {
    return levels().levels().indexOf(level);
  }

  /** A label's class, in the type that the user gave it, or its number. */
  public Object prediction(double[] outputs, int label) {
    return classifies()
        ? targets.labels().get(label).value(decision(outputs, label))
        : (Object) outputs[placeOfNumber(label)];
  }

  /** The name of a quantile's column. */
  public static String nameOf(double level) {
    return "q" + LossOptions.spelt(level);
  }

  private QuantileLoss levels() {
    return QuantileLoss.withMedian(quantiles);
  }
}
