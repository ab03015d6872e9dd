package org.auxin.network.optimizer;

import java.util.List;
import org.auxin.config.MethodEntry;
import org.auxin.config.Option;
import org.auxin.layer.Tape;
import org.auxin.layer.Trace;
import org.auxin.network.ParameterSlice;
import org.auxin.network.Preconditioner;
import org.auxin.network.TransformState;
import org.auxin.rounds.Bundle;

/**
 * Proximal backpropagation (Frerix et al., algorithm 2). Each layer but the last takes an implicit
 * step: it fits the targets that backprop gives its outputs, while staying near its weights. By
 * proposition 2 that step is along {@code (A'A + I / tau)^-1 G}, for inputs A and gradient G, and
 * this direction goes to the optimizer in place of G (section 5.3).
 *
 * @param iterations of conjugate gradients (equation 16); 0 solves exactly (equation 44)
 */
public record Prox(double tau, double damping, int iterations, boolean rescaled)
    implements Preconditioner {
  private static final Option<Double> TAU =
      Option.positive("prox.tau", 1, "the proximal step size, whose inverse is the ridge");
  private static final Option<Double> DAMPING = Whitening.damping("prox", 5);
  private static final Option<String> SOLVER =
      Option.word("prox.solver", List.of("cg", "exact"), "conjugate gradients, or Cholesky");
  private static final Option<Integer> ITERATIONS =
      Option.integer("prox.iterations", 3, 1, 1000, "of conjugate gradients");
  private static final Option<Boolean> RESCALE = Whitening.rescale("prox");

  public static final MethodEntry<Preconditioner> ENTRY =
      new MethodEntry<>(
          "prox",
          "an implicit step for each hidden layer: a damped fit to backprop's targets",
          "Frerix, Moellenhoff, Moeller and Cremers, Proximal Backpropagation",
          List.of(TAU, DAMPING, SOLVER, ITERATIONS, RESCALE),
          s ->
              new Prox(
                  s.get(TAU),
                  s.get(DAMPING),
                  s.get(SOLVER).equals("exact") ? 0 : s.get(ITERATIONS),
                  s.get(RESCALE)));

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
    List<Trace> leaves = tape.leaves();
    int last = leaves.get(leaves.size() - 1).at();
    return Whitening.statistics(
        LinearTraces.of(slice, tape).stream().filter(trace -> trace.at() != last).toList(), batch);
  }

  @Override
  public TransformState init(ParameterSlice slice, Bundle state) {
    return new Whitening(slice, new Whitening.Rules(1 / tau, damping, iterations, false, rescaled));
  }
}
