package org.auxin.layer;

import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/** A convolution, padded with zeros. */
public record Convolution(Shape input, int filters, Window window, double gain, Sums sums)
    implements Linear {
  /** When its outputs are the plain sums on BLAS. Other ways are quicker, and round differently. */
  public enum Sums {
    QUICKEST,
    /** A network that earlier releases could store predicts the same bits as in those. */
    PLAIN_TO_PREDICT,
    /** Equal windows then give equal outputs, whose ties a pool can split. */
    PLAIN
  }

  /** The same layer between other numbers of channels. */
  public Convolution narrowed(int channels, int outputs) {
    return new Convolution(input.withChannels(channels), outputs, window, gain, sums);
  }

  @Override
  public Shape output() {
    return window.over(input, filters);
  }

  @Override
  public int fanIn() {
    return window.cells() * input.channels();
  }

  @Override
  public Trace trace(int at) {
    return new Convolving(this, at);
  }

  private static final class Convolving extends Trace {
    private final Convolution conv;
    private final ConvolutionAlgorithm quickest;
    private @Nullable ConvolutionAlgorithm plain;
    private @Nullable ConvolutionAdjoint sparse;

    Convolving(Convolution conv, int at) {
      super(conv, at);
      this.conv = conv;
      quickest =
          Winograd.suits(conv) ? new Winograd(conv.input, conv.filters) : new Unfolded(conv, false);
    }

    @Override
    protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
      ConvolutionAlgorithm algorithm = quickest;
      if (conv.sums == Sums.PLAIN
          || (conv.sums == Sums.PLAIN_TO_PREDICT && pass.mode() == Pass.Mode.PREDICT)) {
        plain = plain == null ? new Unfolded(conv, true) : plain;
        algorithm = plain;
      }
      Matrix out = outputBuffer();
      algorithm.forward(conv.matrix(weights, at()), conv.bias(weights, at()), rows, out);
      return out;
    }

    @Override
    protected Matrix adjoint(
        float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
      ConvolutionAdjoint algorithm = quickest;
      if (SparseAdjoint.suits(conv, error)) {
        sparse = sparse == null ? new SparseAdjoint(conv) : sparse;
        algorithm = sparse;
      }
      if (gradient != null) {
        algorithm.toWeights(input(), error, conv.matrix(gradient, at()), conv.bias(gradient, at()));
      }
      if (!toInput) {
        return error;
      }
      Matrix below = inputErrorBuffer();
      algorithm.toInput(conv.matrix(weights, at()), error, below);
      return below;
    }
  }
}
