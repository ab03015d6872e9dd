package org.auxin.network.newton;

import java.util.Objects;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Network;
import org.auxin.network.layer.Buffer;
import org.auxin.network.layer.Loss;
import org.auxin.network.layer.Slot;

/** The Hessian or the Gauss-Newton matrix of a network's loss, times one direction. */
final class Curvature {
  private final Dual layers;
  private final Loss loss;
  private final Dual.Frame frame;
  private final boolean hessian;
  private final Buffer errors;

  Curvature(Network network, float[] weights, float[] direction, boolean hessian) {
    this.hessian = hessian;
    layers = Dual.of(network.blocks(), 0);
    loss = network.loss();
    errors = new Buffer(network.outputs());
    float[] unbiased = weights.clone();
    network.slots().stream()
        .filter(slot -> slot.kind() == Slot.Kind.BIAS)
        .forEach(slot -> slot.in(unbiased).fill(0));
    int count = weights.length;
    frame =
        new Dual.Frame(
            weights, unbiased, direction, new float[count], new float[hessian ? count : 0]);
  }

  /** The product, summed over the batch's rows, in an array that the next call overwrites. */
  float[] product(Batch batch) {
    Dual.Signal outputs =
        layers.forward(frame, new Dual.Signal(batch.inputs(), null), batch.pass());
    Matrix error = errors.rows(batch.count());
    loss.ofRows(outputs.value(), batch.targets(), batch.losses(), error);
    // The squared loss has the identity for its curvature.
    Matrix change = Objects.requireNonNull(outputs.change());
    if (loss == Loss.SOFTMAX) {
      for (int row = 0; row < change.rows; row++) {
        throughSoftmax(error, change, row, (int) batch.targets()[row]);
      }
    }
    layers.backward(frame, new Dual.Fault(change, hessian ? error : null));
    return frame.product();
  }

  /** {@code Rd = q Rs - (q . Rs) q}, where the probabilities q are the error plus the label. */
  private static void throughSoftmax(Matrix error, Matrix change, int row, int label) {
    double mean = change.get(row, label);
    for (int j = 0; j < change.columns; j++) {
      mean += (double) error.get(row, j) * change.get(row, j);
    }
    for (int j = 0; j < change.columns; j++) {
      double share = error.get(row, j) + (j == label ? 1.0 : 0);
      change.set(row, j, (float) (share * (change.get(row, j) - mean)));
    }
  }
}
