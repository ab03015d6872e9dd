package org.auxin.layer;

import java.util.Arrays;
import org.auxin.math.Blas;
import org.auxin.math.Matrix;
import org.jspecify.annotations.Nullable;

/** A convolution with an odd square kernel and stride 1, padded with zeros to keep the size. */
public record Convolution(Shape input, int filters, int kernel, double gain) implements Linear {
  @Override
  public Shape output() {
    return input.withChannels(filters);
  }

  @Override
  public int fanIn() {
    return kernel * kernel * input.channels();
  }

  @Override
  public Trace trace(int at) {
    return new Convolving(this, at);
  }

  private static final class Convolving extends Trace {
    private final Convolution conv;
    private final Im2Col inputPatches;
    private final Im2Col errorPatches;
    private final RowBuffer flipped;
    private final Biases biases = new Biases();
    private @Nullable SparseAdjoint sparse;

    Convolving(Convolution conv, int at) {
      super(conv, at);
      this.conv = conv;
      inputPatches = new Im2Col(conv.input, conv.kernel);
      errorPatches = new Im2Col(conv.output(), conv.kernel);
      flipped = new RowBuffer(conv.input.channels());
    }

    @Override
    protected Matrix compute(float[] weights, Matrix rows, Pass pass) {
      Matrix out = outputBuffer();
      for (int from = 0; from < rows.rows; from += inputPatches.imagesAtOnce()) {
        int count = Math.min(inputPatches.imagesAtOnce(), rows.rows - from);
        Matrix part = byPosition(out, from, count);
        part.repeat(conv.bias(weights, at()));
        Blas.times(
            1, inputPatches.of(rows.slice(from, count)), conv.matrix(weights, at()), 1, part);
      }
      return out;
    }

    @Override
    protected Matrix adjoint(
        float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
      if (SparseAdjoint.suits(conv, error)) {
        return sparseAdjoint(weights, error, gradient, toInput);
      }
      if (gradient != null) {
        Arrays.fill(gradient, at(), at() + conv.parameters(), 0);
        for (int from = 0; from < error.rows; from += inputPatches.imagesAtOnce()) {
          int count = Math.min(inputPatches.imagesAtOnce(), error.rows - from);
          Matrix patches = inputPatches.of(input().slice(from, count));
          Matrix part = byPosition(error, from, count);
          Blas.transposedTimes(1, patches, part, 1, conv.matrix(gradient, at()));
          biases.sum(part, 1, conv.bias(gradient, at()));
        }
      }
      if (!toInput) {
        return error;
      }
      // The adjoint is a convolution too, which spares adding overlapping windows back together.
      Matrix kernel = flip(conv.matrix(weights, at()));
      Matrix below = inputErrorBuffer();
      for (int from = 0; from < error.rows; from += errorPatches.imagesAtOnce()) {
        int count = Math.min(errorPatches.imagesAtOnce(), error.rows - from);
        Matrix patches = errorPatches.of(error.slice(from, count));
        Blas.times(1, patches, kernel, 0, byPosition(below, from, count));
      }
      return below;
    }

    private Matrix sparseAdjoint(
        float[] weights, Matrix error, float @Nullable [] gradient, boolean toInput) {
      if (sparse == null) {
        sparse = new SparseAdjoint(conv);
      }
      if (gradient != null) {
        sparse.toWeights(input(), error, conv.matrix(gradient, at()));
        biases.sum(byPosition(error, 0, error.rows), 0, conv.bias(gradient, at()));
      }
      if (!toInput) {
        return error;
      }
      Matrix below = inputErrorBuffer();
      sparse.toInput(conv.matrix(weights, at()), error, below);
      return below;
    }

    /** Turns the kernel half a circle and swaps its channels with its filters. */
    private Matrix flip(Matrix kernel) {
      int cells = conv.kernel * conv.kernel;
      int channels = conv.input.channels();
      Matrix out = flipped.rows(cells * conv.filters);
      for (int row = 0; row < kernel.rows; row++) {
        int opposite = cells - 1 - row / channels;
        for (int filter = 0; filter < conv.filters; filter++) {
          out.set(opposite * conv.filters + filter, row % channels, kernel.get(row, filter));
        }
      }
      return out;
    }

    private Matrix byPosition(Matrix images, int from, int count) {
      int positions = conv.input.positions();
      return new Matrix(
          images.data, images.start(from), count * positions, images.columns / positions);
    }
  }
}
