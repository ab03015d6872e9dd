package org.auxin.config;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import org.auxin.error.UserException;

/**
 * One setting of a method, which users give as {@code --set key=value}.
 *
 * @param key {@code method.option}
 * @param allowed the values it takes, in words
 * @param parser empty for a value that is not allowed
 */
public record Option<T>(
    String key, T defaultValue, String allowed, String help, Function<String, Optional<T>> parser) {

  public static Option<Integer> integer(String key, int value, int least, int most, String help) {
    String allowed =
        most == Integer.MAX_VALUE
            ? "a whole number of at least " + least
            : "a whole number from " + least + " to " + most;
    return new Option<>(
        key,
        value,
        allowed,
        help,
        text -> parsed(text, Integer::valueOf).filter(n -> n >= least && n <= most));
  }

  public static Option<Double> number(
      String key, double value, double least, double most, String help) {
    String allowed =
        most == Double.MAX_VALUE
            ? "a number of at least " + least
            : "a number from " + least + " to " + most;
    return new Option<>(
        key,
        value,
        allowed,
        help,
        text -> parsed(text, Double::valueOf).filter(n -> n >= least && n <= most));
  }

  public static Option<Double> positive(String key, double value, String help) {
    return new Option<>(
        key,
        value,
        "a number above 0",
        help,
        text -> parsed(text, Double::valueOf).filter(n -> n > 0 && Double.isFinite(n)));
  }

  public static Option<Boolean> flag(String key, boolean value, String help) {
    Option<String> word = word(key, List.of("true", "false"), help);
    return new Option<>(
        key, value, "true or false", help, text -> word.parser.apply(text).map(Boolean::valueOf));
  }

  /** One of a few words, of which the first is the default. */
  public static Option<String> word(String key, List<String> words, String help) {
    return new Option<>(
        key,
        words.get(0),
        "one of " + String.join(", ", words),
        help,
        text -> Optional.of(text.toLowerCase(Locale.ROOT)).filter(words::contains));
  }

  public static Option<String> text(String key, String value, String help) {
    return new Option<>(key, value, "text", help, Optional::of);
  }

  T parse(String text) {
    return parser
        .apply(text)
        .orElseThrow(() -> UserException.of("%s cannot be '%s': it is %s.", key, text, allowed));
  }

  private static <N> Optional<N> parsed(String text, Function<String, N> parser) {
    try {
      return Optional.of(parser.apply(text));
    } catch (NumberFormatException e) {
      return Optional.empty();
    }
  }
}
