package org.auxin.graph;

import java.util.List;
import org.auxin.config.Option;

/** The settings of a graph run that belong to no one solver. */
public final class GraphOptions {
  public static final Option<Double> VALIDATION =
      Option.number(
          "graph.validation",
          0.1,
          0,
          0.9,
          "the share of labelled nodes that validate when no split is given");

  public static final List<Option<?>> ALL = List.of(VALIDATION);

  private GraphOptions() {}
}
