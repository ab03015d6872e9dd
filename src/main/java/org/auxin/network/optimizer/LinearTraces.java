package org.auxin.network.optimizer;

import java.util.List;
import org.auxin.layer.Linear;
import org.auxin.layer.Tape;
import org.auxin.layer.Trace;
import org.auxin.network.ParameterSlice;

/** Finds the inputs and errors that layer-wise optimizers and preconditioners read. */
final class LinearTraces {
  private LinearTraces() {}

  /** The traces of a slice's linear layers that received an error in the last batch. */
  static List<Trace> of(ParameterSlice slice, Tape tape) {
    return tape.leaves().stream()
        .filter(trace -> trace.layer() instanceof Linear)
        .filter(trace -> trace.at() >= slice.from() && trace.at() < slice.to())
        .filter(trace -> trace.error().rows > 0 && trace.error().rows == trace.input().rows)
        .toList();
  }
}
