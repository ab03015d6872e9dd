package org.auxin.input.graph;

import org.auxin.input.source.ReadOptions;
import org.auxin.table.encode.InputSpec;
import org.jspecify.annotations.Nullable;

/**
 * The options for reading a graph.
 *
 * @param nodes how to read the table of nodes
 * @param community the column that holds the user's communities, if there is one
 * @param edgeWeight the column of the edges' weights, or {@link #NO_WEIGHTS}; null to look for one
 * @param spec that of the model which the graph is for; empty if there is none
 * @param wantsFeatures false for a model that was trained without any
 */
public record GraphReading(
    ReadOptions nodes,
    @Nullable String community,
    @Nullable String edgeWeight,
    InputSpec spec,
    boolean wantsFeatures) {
  public static final String NO_WEIGHTS = "none";

  /** For training, with all that can be found out left open. */
  public static GraphReading of(ReadOptions nodes, @Nullable String community) {
    return new GraphReading(nodes, community, null, InputSpec.NONE, true);
  }

  boolean ignoresWeights() {
    return NO_WEIGHTS.equalsIgnoreCase(edgeWeight);
  }
}
