package org.auxin.layer;

import java.util.Arrays;
import org.auxin.math.Matrix;

/**
 * A convolution's adjoint for errors that are mostly zero. Max pooling passes an error to one place
 * in four, and ReLU stops about half of those. Adding up the rest is several times less work than
 * the products, and needs no unfolding. It serves one thread.
 */
final class SparseAdjoint implements ConvolutionAdjoint {
  private static final double MAX_DENSITY = 0.27;

  private final Convolution conv;
  private final int positions;
  private final int channels;

  /** The floats in one row of a window. */
  private final int run;

  private final PaddedImage image;

  /** The weights, or their gradient, with a row for each filter. */
  private final Matrix byFilter;

  /** Where each position's window starts in the padded image. */
  private final int[] corners;

  // One image's errors that are not zero, in order of position. Those of position p start at
  // starts[p], and each has a key with its position in the high bits and its filter in the low.
  private final int[] starts;
  private final int[] keys;
  private final int filterBits;

  // The terms of some sums: an error, and where the values that it multiplies start.
  private final float[] factors;
  private final int[] offsets;
  private final int[] ends;

  private final Biases biases = new Biases();

  SparseAdjoint(Convolution conv) {
    this.conv = conv;
    Shape shape = conv.input();
    positions = shape.positions();
    channels = shape.channels();
    run = conv.window().height() * channels;
    image = new PaddedImage(shape, conv.window());
    byFilter = new Matrix(conv.filters(), conv.fanIn());
    corners = new int[positions];
    Arrays.setAll(corners, p -> p / shape.width() * image.stride + p % shape.width() * channels);
    starts = new int[positions + 1];
    keys = new int[conv.output().size()];
    filterBits = Integer.SIZE - Integer.numberOfLeadingZeros(conv.filters() - 1);
    factors = new float[keys.length];
    offsets = new int[keys.length];
    ends = new int[conv.filters()];
  }

  /** Whether it would be quicker than the products, as far as the first image tells. */
  static boolean suits(Convolution conv, Matrix error) {
    if (!conv.window().isCentred()
        || conv.input().channels() % WindowKernels.MAX_LANES != 0
        || error.rows == 0) {
      return false;
    }
    int count = 0;
    for (int i = error.start(0); i < error.start(1); i++) {
      count += oneUnlessZero(error.data[i]);
    }
    return count <= MAX_DENSITY * error.columns;
  }

  /** Writes the gradient of the weights: for each filter, the sum of its errors times windows. */
  @Override
  public void toWeights(Matrix input, Matrix error, Matrix gradient, Matrix bias) {
    biases.sum(new Matrix(error.data, error.offset, error.rows * positions, ends.length), 0, bias);
    byFilter.fill(0);
    for (int row = 0; row < error.rows; row++) {
      image.copyFrom(input, row);
      listByFilter(error, row);
      for (int filter = 0; filter < ends.length; filter++) {
        for (int dy = 0; dy < conv.window().height(); dy++) {
          WindowKernels.Chosen.KERNELS.addTerms(
              factors,
              offsets,
              filter * positions,
              ends[filter],
              image.values,
              dy * image.stride,
              byFilter.data,
              byFilter.start(filter) + dy * run,
              run);
        }
      }
    }
    byFilter.transposeInto(gradient);
  }

  /** Writes the error of the input: at each position, the nearby errors times their weights. */
  @Override
  public void toInput(Matrix weights, Matrix error, Matrix below) {
    weights.transposeInto(byFilter);
    below.fill(0);
    int height = conv.input().height();
    int reach = conv.window().height() / 2;
    for (int row = 0; row < error.rows; row++) {
      listByPosition(error, row);
      for (int y = 0; y < height; y++) {
        for (int near = Math.max(0, y - reach); near <= Math.min(height - 1, y + reach); near++) {
          addRow(near, y - near + reach, below.data, below.start(row) + y * below.columns / height);
        }
      }
    }
  }

  /** Adds what one row of errors gives a row of the input, through row {@code dy} of the kernel. */
  private void addRow(int errorRow, int dy, float[] below, int to) {
    int width = conv.input().width();
    int reach = conv.window().height() / 2;
    int first = errorRow * width;
    for (int x = 0; x < width; x++) {
      WindowKernels.Chosen.KERNELS.addTerms(
          factors,
          offsets,
          starts[first + Math.max(0, x - reach)],
          starts[first + Math.min(width, x + reach + 1)],
          byFilter.data,
          dy * run + (first + x + reach) * channels,
          below,
          to + x * channels,
          channels);
    }
  }

  /** Gives each filter a stretch of the terms, whose offsets are those of windows. */
  private void listByFilter(Matrix error, int row) {
    for (int filter = 0; filter < ends.length; filter++) {
      ends[filter] = filter * positions;
    }
    for (int i = 0, count = findErrors(error, row); i < count; i++) {
      int position = keys[i] >>> filterBits;
      int filter = keys[i] - (position << filterBits);
      factors[ends[filter]] = error.get(row, position * ends.length + filter);
      offsets[ends[filter]++] = corners[position];
    }
  }

  /**
   * An offset is the filter's start less the position's channels. Adding the channels of a nearby
   * position then leads to the weights between the two.
   */
  private void listByPosition(Matrix error, int row) {
    for (int i = 0, count = findErrors(error, row); i < count; i++) {
      int position = keys[i] >>> filterBits;
      int filter = keys[i] - (position << filterBits);
      factors[i] = error.get(row, position * ends.length + filter);
      offsets[i] = byFilter.start(filter) - position * channels;
    }
  }

  private int findErrors(Matrix error, int row) {
    int count = 0;
    for (int position = 0, from = error.start(row); position < positions; position++) {
      for (int filter = 0; filter < ends.length; filter++) {
        keys[count] = (position << filterBits) + filter;
        count += oneUnlessZero(error.data[from + filter]);
      }
      starts[position + 1] = count;
      from += ends.length;
    }
    return count;
  }

  /** It has no branch, which could not be predicted. */
  private static int oneUnlessZero(float value) {
    return -(Float.floatToRawIntBits(value) & Integer.MAX_VALUE) >>> 31;
  }
}
