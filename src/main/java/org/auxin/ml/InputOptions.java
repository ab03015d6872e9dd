package org.auxin.ml;

import java.util.Arrays;
import java.util.Map;
import org.auxin.config.Settings;
import org.auxin.error.UserException;
import org.auxin.input.source.ReadOptions;

/** Divides a stage's options into the {@code input.*} ones, about reading columns, and the rest. */
final class InputOptions {
  static final String PREFIX = "input.";

  private InputOptions() {}

  /** The checked {@code input.*} options. */
  static ReadOptions reading(String[] pairs) {
    ReadOptions options = ReadOptions.defaults();
    for (Map.Entry<String, String> option : Settings.parse(pairs).asMap().entrySet()) {
      if (option.getKey().startsWith(PREFIX)) {
        options = options.with(option.getKey(), option.getValue());
      }
    }
    return options;
  }

  static String[] others(String[] pairs) {
    return Arrays.stream(pairs)
        .filter(pair -> !pair.strip().startsWith(PREFIX))
        .toArray(String[]::new);
  }

  /** Refuses options about columns for rows that come as vectors, and so have none to read. */
  static void refuseForVectors(String[] pairs, String column, String remedy) {
    if (Arrays.stream(others(pairs)).count() + decimalMarks(pairs) < pairs.length) {
      throw UserException.of(
          "The input.* options apply to plain columns, but column %s holds vectors. %s",
          column, remedy);
    }
  }

  /** The decimal mark also holds for labels and weights. */
  private static long decimalMarks(String[] pairs) {
    return Arrays.stream(pairs).filter(pair -> pair.strip().startsWith(PREFIX + "decimal")).count();
  }
}
