package org.auxin.cli;

import org.auxin.network.NetworkOptions;
import org.auxin.network.Task;
import picocli.CommandLine.Option;

/** The flag of every command that reads labels to learn from. */
final class TaskOption {
  @Option(
      names = "--task",
      paramLabel = "NAME",
      order = 3,
      description =
          "classify (default) or regress; for a network also reconstruct, which trains an autoencoder.")
  String task = NetworkOptions.TASK.defaultValue();

  Task value() {
    return Task.named(task);
  }

  boolean regresses() {
    return value() == Task.REGRESS;
  }
}
