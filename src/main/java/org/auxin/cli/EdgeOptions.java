package org.auxin.cli;

import org.auxin.error.UserException;
import org.auxin.model.format.StoredGraph;
import org.auxin.model.format.StoredModel;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flag of every command that reads a graph's edges. */
final class EdgeOptions {
  @Option(
      names = "--edge-weight",
      paramLabel = "COL",
      order = 79,
      description = "A graph's column of edge weights, or none. Default: one named weight.")
  @Nullable String weight;

  /** Refuses the flag for a model that is no graph network. */
  void check(StoredModel model) {
    if (weight != null && !model.kind().equals(StoredGraph.KIND)) {
      throw UserException.of(
          "--edge-weight does not apply to a %s model. Leave it out.", model.kind());
    }
  }
}
