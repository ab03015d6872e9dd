package org.auxin.graph;

import java.util.List;
import org.auxin.config.CommonFlags;
import org.auxin.config.Flag;
import org.auxin.config.LearningRate;
import org.auxin.config.Option;

/** The flags and params of graph training. */
public final class GraphFlags {
  public static final String GCN = "gcn";
  public static final String SAGE = "sage";

  public static final Flag<String> LAYERS =
      Flag.of(Option.text("layers", "128", "hidden widths, such as 128,64")).withLabel("LIST");
  public static final Flag<String> SOLVER = Flag.of(GraphSolver.CHOICE);
  public static final Flag<String> CONV =
      Flag.of(
          Option.word(
              "conv",
              List.of(Flag.AUTO, GCN, SAGE),
              "gcn averages a node with its neighbours, sage adds weights for the node itself and biases, and auto tries both"));
  public static final Flag<String> UNLABELLED =
      Flag.of(
              Option.text(
                  "unlabelled", "", "the label that means that a node has none, such as -1"))
          .withLabel("LABEL");
  public static final Flag<String> CLASS_WEIGHT =
      Flag.of(
          Option.word(
              "class-weight",
              List.of("none", "balanced"),
              "balanced gives every class the same total weight in the loss"));

  /** Those of a classifier and of a regressor alike. */
  public static final List<Flag<?>> SHARED =
      List.of(LAYERS, SOLVER, CONV, LearningRate.FLAG, UNLABELLED);

  public static final List<Flag<?>> ALL = CommonFlags.join(SHARED, List.of(CLASS_WEIGHT));

  private GraphFlags() {}
}
