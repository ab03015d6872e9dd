package org.auxin.layer;

import org.auxin.math.Matrix;

/** Any convolution, as products with the patches of {@link Im2Col}. */
final class Unfolded implements ConvolutionAlgorithm {
  /** BLAS copies a large kernel for each product, so each gets at least this many patches. */
  private static final int MIN_PATCHES = 192;

  private final Convolution conv;
  private final Shape output;
  private final Im2Col patches;
  private final ProductKernels products;
  private final int linesAtOnce;
  private final Biases biases = new Biases();

  /**
   * Prepares the products.
   *
   * @param plain whether to take whole images on BLAS, which released models' bits depend on
   */
  Unfolded(Convolution conv, boolean plain) {
    this.conv = conv;
    output = conv.output();
    patches = new Im2Col(conv);
    products = plain ? ProductKernels.BLAS : ProductKernels.Chosen.KERNELS;
    int positions =
        Math.max(
            Im2Col.CACHED_FLOATS / conv.fanIn(),
            conv.parameters() > Im2Col.CACHED_FLOATS ? MIN_PATCHES : 1);
    linesAtOnce =
        plain ? patches.imagesAtOnce() * output.height() : (positions - 1) / output.width() + 1;
  }

  @Override
  public void forward(Matrix kernel, Matrix bias, Matrix images, Matrix out) {
    for (int first = 0, lines = images.rows * output.height();
        first < lines;
        first += linesAtOnce) {
      int count = Math.min(linesAtOnce, lines - first);
      products.times(patches.of(images, first, count), kernel, bias, lines(out, first, count));
    }
  }

  @Override
  public void toWeights(Matrix images, Matrix error, Matrix kernel, Matrix bias) {
    kernel.fill(0);
    bias.fill(0);
    for (int first = 0, lines = error.rows * output.height(); first < lines; first += linesAtOnce) {
      int count = Math.min(linesAtOnce, lines - first);
      Matrix part = lines(error, first, count);
      biases.sum(part, 1, bias);
      products.addTransposedTimes(patches.of(images, first, count), part, kernel);
    }
  }

  @Override
  public void toInput(Matrix kernel, Matrix error, Matrix below) {
    Matrix byFilter = Workspace.KERNEL.matrix(conv.filters(), conv.fanIn());
    kernel.transposeInto(byFilter);
    for (int first = 0, lines = error.rows * output.height(); first < lines; first += linesAtOnce) {
      Matrix part = lines(error, first, Math.min(linesAtOnce, lines - first));
      Matrix windows = Workspace.INPUTS.matrix(part.rows, conv.fanIn());
      products.times(part, byFilter, null, windows);
      patches.fold(windows, first, below);
    }
  }

  /** Some lines of outputs or errors, with a row for each position. */
  private Matrix lines(Matrix images, int first, int count) {
    return new Matrix(
        images.data,
        images.offset + first * output.width() * output.channels(),
        count * output.width(),
        output.channels());
  }
}
