package org.auxin.config;

import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * The one declaration of a setting that has both a command-line flag and a Spark param. The flag,
 * the param, their help, the check of a value and the row in {@code auxin methods} all derive from
 * it. For example, the option {@code learning-rate} becomes {@code --learning-rate} and {@code
 * learningRate}.
 *
 * @param <T> String, Integer, Long, Double or Boolean
 * @param param the name of the Spark param
 * @param label stands for the value in the help, as in {@code --bits N}
 * @param unset the param's value until it is set, which may lie outside the option's range
 * @param defaultText what happens if it is not set; empty if there is nothing to say
 */
public record Flag<T>(Option<T> option, String param, String label, T unset, String defaultText) {
  /** The value of a text param that leaves the choice to Auxin. */
  public static final String AUTO = "auto";

  /** The help of a choice among more methods than this only names them. */
  private static final int MAX_METHODS_DESCRIBED = 3;

  private static final Pattern DASH = Pattern.compile("-(.)");

  public static <T> Flag<T> of(Option<T> option) {
    T value = option.defaultValue();
    String param = DASH.matcher(option.key()).replaceAll(dash -> capitalised(dash.group(1)));
    String label = value instanceof Boolean ? "" : value instanceof Number ? "N" : "NAME";
    return new Flag<>(
        option, param, label, value, value instanceof Boolean ? "" : value.toString());
  }

  /** A flag whose values are the names of methods, so that a new method needs no change here. */
  public static Flag<String> of(MethodChoice<?> choice) {
    Option<String> option = choice.option();
    if (choice.entries().size() > MAX_METHODS_DESCRIBED) {
      return of(option);
    }
    String described =
        choice.entries().stream()
            .map(entry -> " " + entry.name() + ": " + entry.summary() + ".")
            .collect(Collectors.joining());
    return of(Option.word(option.key(), option.words(), option.help() + described));
  }

  /** The same, with a param that is not named after the flag. */
  public Flag<T> withParam(String name) {
    return new Flag<>(option, name, label, unset, defaultText);
  }

  public Flag<T> withLabel(String text) {
    return new Flag<>(option, param, text, unset, defaultText);
  }

  /**
   * The same, for a default that is worked out later: {@code marker} stands for it in the param.
   */
  public Flag<T> withDefault(T marker, String meaning) {
    return new Flag<>(option, param, label, marker, meaning);
  }

  /** The flag with its dashes. */
  public String name() {
    return option.spelling();
  }

  /** Reads a value from the command line, where a numeric marker is not a value. */
  public T parse(String text) {
    return text.equals(unset) ? unset : option.parse(text);
  }

  /** The flag's meaning and its values, in sentences. */
  public String meaning() {
    boolean listsValues = !option.words().isEmpty() || unset instanceof Number;
    return sentence(option.help()) + (listsValues ? " " + sentence(option.allowed()) : "");
  }

  /** The meaning and the default. */
  public String help() {
    return meaning() + (defaultText.isEmpty() ? "" : " Default: " + defaultText + ".");
  }

  /** The name of the param's setter. */
  public String setter() {
    return "set" + capitalised(param);
  }

  private static String sentence(String text) {
    return capitalised(text) + (text.endsWith("?") || text.endsWith(".") ? "" : ".");
  }

  private static String capitalised(String text) {
    return text.substring(0, 1).toUpperCase(Locale.ROOT) + text.substring(1);
  }
}
