package org.auxin.config;

import java.util.List;
import java.util.function.Function;

/**
 * One registered method: its name, its description, its options and how to make it.
 *
 * @param paper its authors and title; empty for textbook methods
 * @param factory makes the method from the user's settings
 */
public record MethodEntry<T>(
    String name,
    String summary,
    String paper,
    List<Option<?>> options,
    Function<Settings, T> factory) {

  public T create(Settings settings) {
    return factory.apply(settings);
  }
}
