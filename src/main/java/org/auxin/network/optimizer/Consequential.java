package org.auxin.network.optimizer;

import java.util.List;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.layer.Tape;
import org.auxin.network.ParameterSlice;
import org.auxin.network.Preconditioner;
import org.auxin.network.TransformState;
import org.auxin.rounds.Bundle;

/**
 * Consequentialism weight updates (Paeedeh and Ghiasi-Shirazi, equation 63). With a layer's inputs
 * X and errors D, one row each, the direction is {@code X' (XX' + ridge I)^-1 D}. It moves each
 * row's output along that row's own error, without interference from the rest of the batch. It
 * equals {@code (X'X + ridge I)^-1 X'D}, whose two factors add up over partitions.
 */
public record Consequential(double ridge, double damping, boolean rescaled)
    implements Preconditioner {
  private static final Option<Double> RIDGE =
      Option.positive("consequential.ridge", 0.01, "added to the inputs' Gram matrix");
  private static final Option<Double> DAMPING = Whitening.damping("consequential", 5);
  private static final Option<Boolean> RESCALE = Whitening.rescale("consequential");

  public static final MethodEntry<Preconditioner> ENTRY =
      new MethodEntry<>(
          "consequential",
          "in every layer, each row's output moves along its own error",
          "Paeedeh and Ghiasi-Shirazi, Improving the Backpropagation Algorithm with"
              + " Consequentialism Weight Updates over Mini-Batches",
          List.of(RIDGE, DAMPING, RESCALE),
          s -> new Consequential(s.get(RIDGE), s.get(DAMPING), s.get(RESCALE)));

  @Override
  public boolean needsWholeLayers() {
    return true;
  }

  @Override
  public boolean readsTape() {
    return true;
  }

  @Override
  public Bundle statistics(ParameterSlice slice, Tape tape, int batch) {
    return Whitening.statistics(LinearTraces.of(slice, tape), batch);
  }

  @Override
  public TransformState init(ParameterSlice slice, Bundle state) {
    return new Whitening(slice, new Whitening.Rules(ridge, damping, 0, true, rescaled));
  }
}
