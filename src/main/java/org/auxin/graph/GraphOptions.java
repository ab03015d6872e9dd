package org.auxin.graph;

import java.util.List;
import org.auxin.config.Option;
import org.auxin.rounds.ModelSelection;

/** The settings of a graph run that belong to no one solver. */
public final class GraphOptions {
  public static final Option<Double> VALIDATION =
      Option.number(
          "graph.validation",
          0.1,
          0,
          0.9,
          "the share of labelled nodes that validate when no split is given");

  /**
   * Validation accuracy moves in whole nodes; on Cora, Adam's has stalled for 48 rounds and then
   * risen.
   */
  public static final Option<Integer> PATIENCE =
      ModelSelection.patienceOption("graph.patience", 50);

  public static final List<Option<?>> ALL = List.of(VALIDATION, PATIENCE);

  private GraphOptions() {}
}
