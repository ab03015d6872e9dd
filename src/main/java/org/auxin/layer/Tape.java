package org.auxin.layer;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/** One forward pass through a chain. A rule can run it whole, or walk its traces in its own way. */
public final class Tape extends Trace {
  private final List<Trace> traces = new ArrayList<>();

  Tape(Sequential chain, int at) {
    super(chain, at);
    for (int i = 0; i < chain.layers().size(); i++) {
      traces.add(chain.layers().get(i).trace(at + chain.offset(i)));
    }
  }

  /** One trace for each layer of the chain; for a network, one for each block. */
  public List<Trace> traces() {
    return Collections.unmodifiableList(traces);
  }

  @Override
  public List<Trace> leaves() {
    return traces.stream().flatMap(trace -> trace.leaves().stream()).toList();
  }

  @Override
  protected Matrix compute(float[] weights, Matrix input, Pass pass) {
    Matrix rows = input;
    for (Trace trace : traces) {
      rows = trace.forward(weights, rows, pass);
    }
    return rows;
  }

  @Override
  protected Matrix adjoint(
      float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
    Matrix carried = error;
    for (int i = traces.size() - 1; i > 0; i--) {
      carried = traces.get(i).backward(weights, carried, gradient);
    }
    if (toInput || gradient == null) {
      return traces.get(0).backward(weights, carried, gradient);
    }
    traces.get(0).gradient(weights, carried, gradient);
    return carried;
  }
}
