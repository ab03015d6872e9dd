package org.auxin.network.secondorder;

import org.auxin.layer.Linear;
import org.auxin.layer.Matrices;
import org.auxin.layer.Pass;
import org.auxin.layer.Trace;
import org.auxin.math.Matrix;

/**
 * A dense layer or a convolution, with weights W, direction V, input a and error d:
 *
 * <pre>
 * up:       Rs = V a + W Ra
 * down:     Re = W' Rd + V' d
 * product:  Rd a' + d Ra'
 * </pre>
 *
 * Each term is an ordinary pass of the layer with other operands, on a trace of its own.
 */
final class DualLinear implements DualLayer {
  private final Linear layer;
  private final int at;
  private final Trace plain;
  private final Trace alongDirection;
  private final Trace ofChange;
  private boolean moved;

  DualLinear(Linear layer, int at) {
    this.layer = layer;
    this.at = at;
    plain = layer.trace(at);
    alongDirection = layer.trace(at);
    ofChange = layer.trace(at);
  }

  @Override
  public Signal forward(Frame frame, Signal input, Pass pass) {
    Matrix change = alongDirection.forward(frame.direction(), input.value(), pass);
    Matrix inputChange = input.change();
    moved = inputChange != null;
    if (inputChange != null) {
      Matrices.add(1, ofChange.forward(frame.unbiased(), inputChange, pass), change);
    }
    return new Signal(plain.forward(frame.weights(), input.value(), pass), change);
  }

  @Override
  public Fault backward(Frame frame, Fault output) {
    if (!moved) {
      plain.gradient(frame.weights(), output.change(), frame.product());
      return output;
    }
    Matrix change = plain.backward(frame.weights(), output.change(), frame.product());
    Matrix error = output.value();
    if (error == null) {
      return new Fault(change, null);
    }
    Matrices.add(1, alongDirection.backward(frame.direction(), error, null), change);
    Matrix below = ofChange.backward(frame.weights(), error, frame.spare());
    Matrices.add(1, layer.matrix(frame.spare(), at), layer.matrix(frame.product(), at));
    return new Fault(change, below);
  }
}
