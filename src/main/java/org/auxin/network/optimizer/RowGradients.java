package org.auxin.network.optimizer;

import org.auxin.layer.Convolution;
import org.auxin.layer.Trace;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;

/** The lengths of the gradients that single rows give a linear layer, with its bias. */
final class RowGradients {
  private RowGradients() {}

  static double summedLengths(Trace trace) {
    return trace.layer() instanceof Convolution conv ? ofImages(conv, trace) : ofDense(trace);
  }

  /** A row's gradient is the outer product of its input and its error, and need not be formed. */
  private static double ofDense(Trace trace) {
    Matrix inputs = trace.input();
    Matrix errors = trace.error();
    double sum = 0;
    for (int row = 0; row < errors.rows; row++) {
      double input = Blas.length(inputs.columns, inputs.data, inputs.start(row));
      sum += Math.sqrt((input * input + 1) * errors.squaredNorm(row));
    }
    return sum;
  }

  private static double ofImages(Convolution conv, Trace trace) {
    Trace alone = conv.trace(0);
    float[] gradient = new float[conv.parameters()];
    double sum = 0;
    for (int row = 0; row < trace.error().rows; row++) {
      alone.assume(trace.input().slice(row, 1));
      // No error goes on to the input, so the weights are not read.
      alone.gradient(gradient, trace.error().slice(row, 1), gradient);
      sum += Blas.length(gradient.length, gradient, 0);
    }
    return sum;
  }
}
