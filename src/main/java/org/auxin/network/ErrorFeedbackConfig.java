package org.auxin.network;

import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.auxin.config.Option;
import org.auxin.config.Settings;
import org.auxin.error.UserException;

/**
 * Error-feedback and averaging settings shared by all codecs.
 *
 * @param feedback the share {@code beta} of what earlier messages lost that the next one carries
 * @param byVariance whether a sum's parts count by their inverse variance, and not by their rows
 */
public record ErrorFeedbackConfig(double feedback, boolean byVariance) implements Serializable {
  public static final String THESIS = "Abdi, Distributed Learning and Inference in Deep Models";

  private static final String AUTO = "auto";

  /** A codec's own options, and the two that all share. */
  public static List<Option<?>> options(String codec, Option<?>... own) {
    return Stream.concat(Stream.of(own), Stream.of(feedbackOption(codec), averageOption(codec)))
        .toList();
  }

  private static Option<String> feedbackOption(String codec) {
    Option<Double> share = Option.number("", 0, 0, 1, "");
    return new Option<>(
        codec + ".feedback",
        AUTO,
        "auto, or " + share.allowed(),
        "the share of what earlier messages lost that the next one carries",
        text ->
            text.equalsIgnoreCase(AUTO)
                ? Optional.of(AUTO)
                : share.parser().apply(text).map(String::valueOf));
  }

  public static Option<String> averageOption(String codec) {
    return Option.word(
        codec + ".average",
        List.of("rows", "inverse-variance"),
        "what a partition's part counts for in a mean");
  }

  /** The configuration that the settings ask for, where {@code usual} stands in for auto. */
  public static ErrorFeedbackConfig of(String codec, Settings settings, double fallback) {
    String feedback = settings.get(feedbackOption(codec));
    return new ErrorFeedbackConfig(
        feedback.equals(AUTO) ? fallback : Double.parseDouble(feedback),
        byVariance(codec, settings));
  }

  public static boolean byVariance(String codec, Settings settings) {
    return !settings.get(averageOption(codec)).equals("rows");
  }

  /**
   * Whether a codec gets a gradient at every step, rather than a change of weights now and then.
   */
  public static boolean getsGradients(Settings settings) {
    String fallback = MethodAxis.STRATEGY.defaultName();
    return settings.asMap().getOrDefault(MethodAxis.STRATEGY.key(), fallback).equals(fallback);
  }

  /**
   * Finds settings that would be ignored or would blow up.
   *
   * @param noise an unbiased codec's squared error over the squared values, {@code gamma}; else 0
   */
  public Optional<String> incompatibility(TrainingConfig config, double noise) {
    String codec = config.name(MethodAxis.CODEC);
    if (byVariance && config.namedStrategy().talksToNeighbours()) {
      return Optional.of(
          config.flag(MethodAxis.STRATEGY)
              + " weighs agents by its mixing matrix, and takes no "
              + codec
              + ".average");
    }
    // The residual's square grows by (1 - beta)^2 + gamma beta^2 a message. This throws, since a
    // mere incompatibility would be resolved by a strategy with a lower gain than the user meant.
    if (feedback * (1 + noise) >= 2) {
      throw UserException.of(
          "%s.feedback must be below %.3g at this gain, or what is lost grows without bound."
              + " Lower it, or leave it at auto.",
          codec, 2 / (1 + noise));
    }
    return Optional.empty();
  }
}
