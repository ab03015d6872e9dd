package org.auxin.graph;

import java.util.List;
import org.auxin.config.Flag;
import org.auxin.config.LearningRate;
import org.auxin.config.Option;

/** The flags and params of graph training. */
public final class GraphFlags {
  public static final Flag<String> LAYERS =
      Flag.of(Option.text("layers", "128", "hidden widths, such as 128,64")).withLabel("LIST");
  public static final Flag<String> SOLVER = Flag.of(GraphSolver.CHOICE);

  public static final List<Flag<?>> ALL = List.of(LAYERS, SOLVER, LearningRate.FLAG);

  private GraphFlags() {}
}
