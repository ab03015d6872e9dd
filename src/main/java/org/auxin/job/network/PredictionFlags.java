package org.auxin.job.network;

import org.auxin.config.Flag;
import org.auxin.config.Option;
import org.auxin.model.format.Head;

/** The flags and params that say how a network's predictions are made. */
public final class PredictionFlags {
  public static final Flag<Double> THRESHOLD =
      Flag.of(Head.THRESHOLD)
          .withLabel("P")
          .withDefault(0.0, "the one stored with the model, or else the likelier class");
  public static final Flag<Boolean> EXPLAIN =
      Flag.of(
          Option.flag(
              "explain",
              false,
              "add the column baseline, and a column why_COL with each column's share of the prediction"));

  private PredictionFlags() {}
}
