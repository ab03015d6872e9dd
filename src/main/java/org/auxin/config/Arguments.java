package org.auxin.config;

import java.util.List;

/**
 * The settings that a caller gives a job, from whichever language.
 *
 * @param flags the values of the flags that were set, by their options' keys
 * @param options the {@code method.option} and {@code input.option} values
 */
public record Arguments(Settings flags, Settings options) {
  public static final Arguments NONE = new Arguments(Settings.DEFAULTS, Settings.DEFAULTS);

  /** A flag's checked value in its usual spelling, or else its default. */
  public <T> T get(Flag<T> flag) {
    String text = flags.asMap().get(flag.option().key());
    return text == null || text.equals(flag.unset().toString())
        ? flag.unset()
        : flag.option().parse(text);
  }

  /** Whether the flag was set, if only to its default. */
  public boolean has(Flag<?> flag) {
    return flags.has(flag.option());
  }

  /** Those of these flags that differ from their defaults. */
  public Settings given(List<Flag<?>> some) {
    Settings given = Settings.DEFAULTS;
    for (Flag<?> flag : some) {
      given = get(flag).equals(flag.unset()) ? given : given.with(flag.option().key(), get(flag));
    }
    return given;
  }

  /** The options that are not about reading. */
  public Settings methodOptions() {
    return InputOption.except(options);
  }

  public <T> Arguments with(Flag<T> flag, T value) {
    return new Arguments(flags.with(flag.option().key(), value), options);
  }

  /** The same, with these options in place of any of their keys. */
  public Arguments with(Settings more) {
    return new Arguments(flags, more.over(options));
  }
}
