package org.auxin.cli;

import org.auxin.config.Settings;
import org.auxin.network.NetworkOptions;
import picocli.CommandLine.Option;

/** The flag of every command that reads labels to learn from. */
final class TaskOption {
  @Option(
      names = "--task",
      paramLabel = "NAME",
      order = 3,
      description = "classify (default) or regress.")
  String task = NetworkOptions.TASK.defaultValue();

  boolean regresses() {
    return Settings.DEFAULTS.with("task", task).get(NetworkOptions.TASK).equals("regress");
  }
}
