package org.auxin.cli;

import org.auxin.config.InputOption;
import org.auxin.input.source.ReadOptions;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * The flags that settle what a table's columns hold, for commands that learn from them or describe
 * them.
 */
final class ColumnKindOptions {
  @Option(
      names = "--categorical",
      paramLabel = "COL,...",
      order = 4,
      description = "Columns that hold categories, even if those are numbers.")
  @Nullable String categorical;

  @Option(
      names = "--text",
      paramLabel = "COL,...",
      order = 5,
      description = "Columns that hold words, however short.")
  @Nullable String text;

  ReadOptions applied(ReadOptions given) {
    ReadOptions reading =
        categorical == null ? given : given.with(InputOption.CATEGORICAL.key(), categorical);
    return text == null ? reading : reading.with(InputOption.WORDS.key(), text);
  }
}
