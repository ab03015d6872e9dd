package org.auxin.network.secondorder;

import java.util.Objects;
import org.auxin.layer.Loss;
import org.auxin.layer.ParameterSpec;
import org.auxin.layer.PlainLoss;
import org.auxin.layer.RowBuffer;
import org.auxin.math.Matrix;
import org.auxin.network.Batch;
import org.auxin.network.Network;

/** The Hessian or the Gauss-Newton matrix of a network's loss, times one direction. */
final class Curvature {
  private final DualLayer layers;
  private final Loss loss;
  private final DualLayer.Frame frame;
  private final boolean hessian;
  private final RowBuffer errors;

  Curvature(Network network, float[] weights, float[] direction, boolean hessian) {
    this.hessian = hessian;
    layers = DualLayer.of(network.blocks(), 0);
    loss = network.loss();
    errors = new RowBuffer(network.outputs());
    float[] unbiased = weights.clone();
    network.parameterSpecs().stream()
        .filter(spec -> spec.kind() == ParameterSpec.Kind.BIAS)
        .forEach(spec -> spec.in(unbiased).fill(0));
    int count = weights.length;
    frame =
        new DualLayer.Frame(
            weights, unbiased, direction, new float[count], new float[hessian ? count : 0]);
  }

  /** The product, summed over the batch's rows, in an array that the next call overwrites. */
  float[] product(Batch batch) {
    DualLayer.Signal outputs =
        layers.forward(frame, new DualLayer.Signal(batch.inputs(), null), batch.pass());
    Matrix error = errors.rows(batch.count());
    loss.ofRows(outputs.value(), batch.targets(), batch.losses(), error);
    // The squared loss has the identity for its curvature.
    Matrix change = Objects.requireNonNull(outputs.change());
    if (loss == PlainLoss.SOFTMAX) {
      for (int row = 0; row < change.rows; row++) {
        throughSoftmax(error, change, row, (int) batch.targets()[row]);
      }
    }
    layers.backward(
        frame, new DualLayer.Fault(batch.weigh(change, 1), hessian ? batch.weigh(error, 1) : null));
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
