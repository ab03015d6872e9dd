package org.auxin.layer;

import org.auxin.math.VectorApi;

/**
 * The loops over an image's windows, for convolutions and pooling. Their runs of channels are too
 * short for the compiler to vectorise. This class is the scalar form, and {@link
 * VectorWindowKernels} gives the same bits sooner.
 */
class WindowKernels {
  /** Chosen once for this JVM. It has a class of its own, since a subclass may be chosen. */
  static final class Chosen {
    static final WindowKernels KERNELS =
        VectorApi.choose(WindowKernels.class, reason -> new WindowKernels());

    private Chosen() {}
  }

  /** The floats in the widest vector. */
  static final int MAX_LANES = 16;

  /**
   * The floats past its end that {@link #unfold} may read of its source, and write of its target.
   */
  static final int SLACK = MAX_LANES;

  /** Writes each window of one row of windows in turn. */
  void unfold(PaddedImage image, int row, float[] out, int to) {
    int run = image.window.width() * image.channels;
    int step = image.window.strideX() * image.channels;
    for (int x = 0, from = image.start(row), at = to; x < image.across; x++, from += step) {
      for (int dy = 0; dy < image.window.height(); dy++, at += run) {
        System.arraycopy(image.values, from + dy * image.stride, out, at, run);
      }
    }
  }

  /** The adjoint of {@link #unfold}, which adds the windows to the image. */
  final void fold(float[] patches, int from, PaddedImage image, int row) {
    int run = image.window.width() * image.channels;
    for (int dy = 0; dy < image.window.height(); dy++) {
      addRuns(
          patches,
          from + dy * run,
          image.window.height() * run,
          image.values,
          image.start(row) + dy * image.stride,
          image.window.strideX() * image.channels,
          image.across,
          run);
    }
  }

  /** Adds so many runs of one length, whose starts are a fixed step apart on either side. */
  void addRuns(
      float[] in, int from, int fromStep, float[] out, int to, int toStep, int runs, int length) {
    for (int run = 0; run < runs; run++) {
      for (int i = 0; i < length; i++) {
        out[to + run * toStep + i] += in[from + run * fromStep + i];
      }
    }
  }

  /** Raises each value of a run to that of another run, if that is greater. */
  void raise(float[] in, int from, float[] out, int to, int length) {
    for (int i = 0; i < length; i++) {
      out[to + i] = Math.max(out[to + i], in[from + i]);
    }
  }

  /**
   * For each term from {@code first} up to {@code end}, adds its factor times the run of the source
   * at its offset plus a shift. The runs' length is a multiple of {@link #MAX_LANES}.
   */
  void addTerms(
      float[] factors,
      int[] offsets,
      int first,
      int end,
      float[] source,
      int shift,
      float[] out,
      int to,
      int length) {
    // Sums in registers do not wait for each other's stores.
    for (int i = 0; i < length; i += 4) {
      float a = out[to + i];
      float b = out[to + i + 1];
      float c = out[to + i + 2];
      float d = out[to + i + 3];
      for (int term = first; term < end; term++) {
        int from = offsets[term] + shift + i;
        a += factors[term] * source[from];
        b += factors[term] * source[from + 1];
        c += factors[term] * source[from + 2];
        d += factors[term] * source[from + 3];
      }
      out[to + i] = a;
      out[to + i + 1] = b;
      out[to + i + 2] = c;
      out[to + i + 3] = d;
    }
  }

  /**
   * The maxima of the 2x2 windows of two rows of an image, of which the first starts at {@code
   * from}.
   */
  void maxima(Shape shape, float[] in, int from, float[] out, int to) {
    int channels = shape.channels();
    int row = shape.width() * channels;
    for (int x = 0; x < shape.width() / 2; x++) {
      for (int channel = 0; channel < channels; channel++) {
        out[to + x * channels + channel] =
            maximum(in, from + 2 * x * channels + channel, channels, row);
      }
    }
  }

  /** The maximum of the window whose first corner is {@code at}. */
  private static float maximum(float[] in, int at, int channels, int row) {
    return Math.max(
        Math.max(in[at], in[at + channels]), Math.max(in[at + row], in[at + row + channels]));
  }

  /**
   * The adjoint of {@link #maxima}: each window's error goes to its first corner that holds the
   * maximum, and the other corners get zero. It finds the maxima again, since a learning rule may
   * have overwritten the layer's output.
   */
  void route(Shape shape, float[] in, float[] below, int from, float[] error, int to) {
    int channels = shape.channels();
    int row = shape.width() * channels;
    for (int x = 0; x < shape.width() / 2; x++) {
      for (int channel = 0; channel < channels; channel++) {
        int at = from + 2 * x * channels + channel;
        float topLeft = in[at];
        float topRight = in[at + channels];
        float bottomLeft = in[at + row];
        float bottomRight = in[at + row + channels];
        int whole = Float.floatToRawIntBits(error[to + x * channels + channel]);
        int later = less(Math.max(topLeft, topRight), Math.max(bottomLeft, bottomRight));
        int top = whole & ~later;
        int bottom = whole & later;
        later = less(topLeft, topRight);
        below[at] = Float.intBitsToFloat(top & ~later);
        below[at + channels] = Float.intBitsToFloat(top & later);
        later = less(bottomLeft, bottomRight);
        below[at + row] = Float.intBitsToFloat(bottom & ~later);
        below[at + row + channels] = Float.intBitsToFloat(bottom & later);
      }
    }
  }

  /**
   * All ones if the first is less, and otherwise zero, since a branch could not be predicted.
   * Adding zero keeps the sign of a negative zero from counting.
   */
  private static int less(float first, float second) {
    return Float.floatToRawIntBits(first - second + 0f) >> 31;
  }
}
