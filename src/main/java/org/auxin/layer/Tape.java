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
    List<Layer> layers = chain.layers();
    while (traces.size() < layers.size()) {
      int i = traces.size();
      int own = at + chain.offset(i);
      // A batch norm does the work of the ReLU after it, which saves two passes over memory.
      if (layers.get(i) instanceof BatchNorm norm
          && i + 1 < layers.size()
          && layers.get(i + 1) instanceof Nonlinearity units
          && units.activation() == Activation.RELU) {
        traces.add(new NormTrace(norm, own, true));
        traces.add(new Identity(units, at + chain.offset(i + 1)));
      } else {
        traces.add(layers.get(i).trace(own));
      }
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
