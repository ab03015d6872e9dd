package org.auxin.network;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.auxin.config.Flag;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.layer.LabelsLoss;
import org.auxin.layer.Loss;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.QuantileLoss;
import org.auxin.layer.ValueLoss;
import org.auxin.table.parse.DecimalMark;

/** The settings that say what a network's outputs are, and the {@link Loss} that they choose. */
public final class LossOptions {
  public static final Option<String> QUANTILES =
      new Option<>(
          "quantiles",
          "",
          "up to 99 numbers between 0 and 1, separated by commas",
          "for a regression, the quantiles to predict, such as 0.1,0.5,0.9",
          LossOptions::levels);
  public static final Option<Double> HUBER_DELTA =
      Option.positive(
          "network.huber-delta",
          0.25,
          "for --loss huber, the miss beyond which the loss is linear, in standard deviations of the label");
  public static final Option<Double> TWEEDIE_POWER =
      Option.number(
          "network.tweedie-power",
          1.5,
          1.01,
          1.99,
          "for --loss tweedie, the power of the mean that the variance grows by");

  /** The stored setting of a network of several labels. A target to regress on has 0 classes. */
  public static final Option<String> LABEL_CLASSES =
      Option.text("label-classes", "", "the number of classes of each of several labels");

  private static final int MAX_QUANTILES = 99;

  private LossOptions() {}

  /** The quantiles that were asked for, ascending. */
  public static List<Double> quantiles(Settings settings) {
    return words(settings.get(QUANTILES)).map(Double::valueOf).toList();
  }

  /** Whether the labels were named as a list, even if that has only one. */
  public static boolean hasSeveralLabels(Settings settings) {
    return !settings.get(LABEL_CLASSES).isEmpty();
  }

  /** Whether {@code network.loss} has a value that only suits classes. */
  static boolean scoresClasses(Settings settings) {
    return List.of("softmax", "hinge").contains(settings.get(NetworkOptions.LOSS));
  }

  /** Whether {@code network.loss} has a value that only suits numbers. */
  static boolean scoresNumbers(Settings settings) {
    return !scoresClasses(settings)
        && !List.of(Flag.AUTO, "squared").contains(settings.get(NetworkOptions.LOSS));
  }

  /** The loss. Settings that contradict one another get a {@link Refusal} elsewhere. */
  public static Loss loss(Settings settings) {
    String name = settings.get(NetworkOptions.LOSS).toUpperCase(Locale.ROOT);
    Task task = Task.of(settings);
    if (task == Task.CLASSIFY) {
      if (hasSeveralLabels(settings)) {
        return new LabelsLoss(words(settings.get(LABEL_CLASSES)).map(Integer::valueOf).toList());
      }
      return name.equals("AUTO") || scoresNumbers(settings)
          ? PlainLoss.SOFTMAX
          : PlainLoss.valueOf(name);
    }
    if (!quantiles(settings).isEmpty()) {
      return QuantileLoss.withMedian(quantiles(settings));
    }
    if (scoresNumbers(settings)) {
      ValueLoss.Kind kind = ValueLoss.Kind.valueOf(name);
      return new ValueLoss(
          kind,
          kind == ValueLoss.Kind.HUBER
              ? settings.get(HUBER_DELTA)
              : kind == ValueLoss.Kind.TWEEDIE ? settings.get(TWEEDIE_POWER) : 0);
    }
    return task == Task.RECONSTRUCT || hasSeveralLabels(settings)
        ? new ValueLoss(ValueLoss.Kind.SQUARED, 0)
        : PlainLoss.SQUARED;
  }

  private static Stream<String> words(String list) {
    return Arrays.stream(list.split(",")).map(String::strip).filter(word -> !word.isEmpty());
  }

  /** The one spelling of a list of levels. */
  private static Optional<String> levels(String text) {
    List<Double> levels = words(text).map(DecimalMark.PLAIN::parse).distinct().sorted().toList();
    return levels.size() <= MAX_QUANTILES
            && levels.stream().allMatch(level -> level > 0 && level < 1)
        ? Optional.of(levels.stream().map(LossOptions::spelt).collect(Collectors.joining(",")))
        : Optional.empty();
  }

  /** A level as it stands in the name of its column. */
  public static String spelt(double level) {
    return BigDecimal.valueOf(level).stripTrailingZeros().toPlainString();
  }
}
