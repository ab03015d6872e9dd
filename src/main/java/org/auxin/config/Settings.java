package org.auxin.config;

import java.io.Serializable;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.auxin.error.UserException;

/** Values of options, kept as text so that they can be stored, compared and sent to executors. */
public final class Settings implements Serializable {
  /** No values: every option has its default. */
  public static final Settings DEFAULTS = new Settings(Map.of());

  private final TreeMap<String, String> values;

  public Settings(Map<String, String> values) {
    this.values = new TreeMap<>(values);
  }

  /** Reads {@code method.option=value} pairs; the last value of a key counts. */
  public static Settings parse(String... pairs) {
    Map<String, String> values = new TreeMap<>();
    for (String pair : pairs) {
      int equals = pair.indexOf('=');
      if (equals <= 0) {
        throw UserException.of("'%s' is not a setting. Write it as method.option=value.", pair);
      }
      values.put(pair.substring(0, equals).strip(), pair.substring(equals + 1).strip());
    }
    return new Settings(values);
  }

  public <T> T get(Option<T> option) {
    String text = values.get(option.key());
    return text == null ? option.defaultValue() : option.parse(text);
  }

  /** Whether the option has a value here, rather than its default. */
  public boolean has(Option<?> option) {
    return values.containsKey(option.key());
  }

  public Settings with(String key, Object value) {
    Settings more = new Settings(values);
    more.values.put(key, String.valueOf(value));
    return more;
  }

  public Settings without(Collection<Option<?>> options) {
    Settings fewer = new Settings(values);
    options.forEach(option -> fewer.values.remove(option.key()));
    return fewer;
  }

  /** These values, and the others' where these have none. */
  public Settings over(Settings others) {
    Settings all = new Settings(others.values);
    all.values.putAll(values);
    return all;
  }

  /** The values whose keys pass a test. */
  public Settings where(Predicate<String> key) {
    Settings fewer = new Settings(values);
    fewer.values.keySet().removeIf(key.negate());
    return fewer;
  }

  /** The values as {@link #parse} takes them. */
  public String[] pairs() {
    return values.entrySet().stream()
        .map(entry -> entry.getKey() + "=" + entry.getValue())
        .toArray(String[]::new);
  }

  public SortedMap<String, String> asMap() {
    return Collections.unmodifiableSortedMap(values);
  }

  /**
   * Checks every value against the options of the chosen methods, so that none is ignored in
   * silence, and adds the defaults, so that a model records all it was trained with.
   */
  public Settings resolve(Collection<Option<?>> options) {
    List<String> known = options.stream().map(Option::key).toList();
    for (String key : values.keySet()) {
      if (!known.contains(key)) {
        throw UserException.of(
            "%s is not an option of the chosen methods.%s 'auxin methods' lists them all.",
            key, Spelling.suggest(key, known));
      }
    }
    Settings resolved = new Settings(Map.of());
    options.forEach(option -> resolved.values.put(option.key(), String.valueOf(get(option))));
    return resolved;
  }
}
