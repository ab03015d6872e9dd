package org.auxin.config;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import org.auxin.error.UserException;

/**
 * One setting, with its default and the values that it takes. Users give it as {@code --set
 * key=value}, unless a {@link Flag} gives it a flag and a param of its own.
 *
 * @param key {@code method.option}, or a flag without its dashes
 * @param allowed the values it takes, in words
 * @param parser empty for a value that is not allowed
 * @param words its values, if it is one of a few words; otherwise empty
 */
public record Option<T>(
    String key,
    T defaultValue,
    String allowed,
    String help,
    Function<String, Optional<T>> parser,
    List<String> words) {
  public Option(
      String key,
      T defaultValue,
      String allowed,
      String help,
      Function<String, Optional<T>> parser) {
    this(key, defaultValue, allowed, help, parser, List.of());
  }

  public static Option<Long> anyLong(String key, long value, String help) {
    return new Option<>(key, value, "a whole number", help, text -> parsed(text, Long::valueOf));
  }

  public static Option<Integer> integer(String key, int value, int min, int max, String help) {
    String allowed =
        max == Integer.MAX_VALUE
            ? "a whole number of at least " + min
            : "a whole number from " + min + " to " + max;
    return new Option<>(
        key,
        value,
        allowed,
        help,
        text -> parsed(text, Integer::valueOf).filter(n -> n >= min && n <= max));
  }

  public static Option<Double> number(
      String key, double value, double min, double max, String help) {
    String allowed =
        max == Double.MAX_VALUE
            ? "a number of at least " + min
            : "a number from " + min + " to " + max;
    return new Option<>(
        key,
        value,
        allowed,
        help,
        text -> parsed(text, Double::valueOf).filter(n -> n >= min && n <= max));
  }

  /** A whole number with no upper limit. */
  public static Option<Integer> atLeast(String key, int value, int min, String help) {
    return integer(key, value, min, Integer.MAX_VALUE, help);
  }

  public static Option<Double> nonNegative(String key, double value, String help) {
    return number(key, value, 0, Double.MAX_VALUE, help);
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
        text -> Optional.of(text.toLowerCase(Locale.ROOT)).filter(words::contains),
        words);
  }

  public static Option<String> text(String key, String value, String help) {
    return new Option<>(key, value, "text", help, Optional::of);
  }

  /** The key as a message spells it: an option as it is, and a flag with its dashes. */
  public String spelling() {
    return key.contains(".") ? key : "--" + key;
  }

  /** The same option, which sends the words of another, if it lacks them, to that one. */
  public Option<T> pointingTo(Option<?> other) {
    Function<String, Optional<T>> pointing =
        text -> {
          if (other.words.contains(text) && !words.contains(text)) {
            throw UserException.of(
                "%s cannot be '%s', which is another kind of method. Use %s %s.",
                spelling(), text, other.spelling(), text);
          }
          return parser.apply(text);
        };
    return new Option<>(key, defaultValue, allowed, help, pointing, words);
  }

  T parse(String text) {
    return parser.apply(text).orElseThrow(() -> refusal(text));
  }

  private UserException refusal(String text) {
    if (key.contains(".")) {
      return UserException.of("%s cannot be '%s': it is %s.", key, text, allowed);
    }
    if (!words.isEmpty()) {
      return UserException.of(
          "%s cannot be '%s'.%s The choices are %s.",
          spelling(), text, Spelling.suggest(text, words), String.join(", ", words));
    }
    String shown = parsed(text, Double::valueOf).isPresent() ? text : "'" + text + "'";
    return UserException.of("%s cannot be %s: it is %s.", spelling(), shown, allowed);
  }

  private static <N> Optional<N> parsed(String text, Function<String, N> parser) {
    try {
      return Optional.of(parser.apply(text));
    } catch (NumberFormatException e) {
      return Optional.empty();
    }
  }
}
